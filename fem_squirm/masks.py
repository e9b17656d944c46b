"""From a black-and-white image of one body to its contour."""

from pathlib import Path

import numpy as np

from fem_squirm.errors import InputError

SUFFIXES = (".png", ".tif", ".tiff")

_SPECK = 0.05  # of the body's area: anything smaller is dirt, and anything larger a second body


def read_contour(file: Path) -> np.ndarray:
    """The contour of the body in an image file."""
    from PIL import Image, UnidentifiedImageError

    if file.suffix.lower() not in SUFFIXES:
        raise InputError(f"{file} is not a .png or .tif mask: a case file can name a table")
    try:
        with Image.open(file, formats=("PNG", "TIFF")) as image:
            if getattr(image, "n_frames", 1) > 1:
                raise InputError("the file holds a stack of images: save the one that is wanted")
            plain = len(image.getbands()) == 1 and image.mode != "P"
            pixels = np.asarray(image if plain else image.convert("RGBA"))
        return contour_of(pixels if plain else _clearest_channel(pixels))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except UnidentifiedImageError:
        raise InputError(f"{file} is not a PNG or TIFF image that can be read") from None
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"cannot read {file}: {getattr(error, 'strerror', 0) or error}") from None


def _clearest_channel(pixels: np.ndarray) -> np.ndarray:
    """A mask may be drawn in any colour, or on a clear ground."""
    spread = pixels[::2, ::2].std(axis=(0, 1), dtype=np.float32)
    return pixels[..., 3 if spread[3] >= 0.9 * spread.max() else spread.argmax()]


def contour_of(image: np.ndarray) -> np.ndarray:
    """Rows of (X, Y) at the corners of the pixels round the body, which may be light or dark.

    X counts columns and Y rows, from the centre of the top left pixel. Holes are filled.
    """
    from scipy import ndimage

    image = np.nan_to_num(np.asarray(image, dtype=np.float32))
    low, high = image.min(), image.max()
    if not low < high:
        raise InputError("the image is blank: it must show one body, in black and white")
    if np.mean(np.abs(image - (low + high) / 2) < (high - low) / 4) > 0.1:
        raise InputError("the image has many greys: threshold it to black and white first")
    light = image > (low + high) / 2
    body = light != (_border(light).mean() > 0.5)
    labels, _ = ndimage.label(ndimage.binary_fill_holes(body))
    areas = np.bincount(labels.ravel(), minlength=2)[1:]
    if (bodies := int((areas > _SPECK * areas.max()).sum())) > 1:
        raise InputError(f"the image shows {bodies} bodies: crop it to one, or erase the others")
    body = labels == 1 + areas.argmax()
    if _border(body).any():
        raise InputError("the body is cut by the image's border: it needs a margin all round")
    if areas.max() < 50:
        raise InputError(f"the body covers only {areas.max()} pixels, too few to show its shape")
    return _walk(body)


def _border(image: np.ndarray) -> np.ndarray:
    return np.r_[image[0], image[-1], image[:, 0], image[:, -1]]


def _walk(body: np.ndarray) -> np.ndarray:
    """Follow the edges of the pixels with the body on the right, and note each turn."""
    row, column = np.unravel_index(body.argmax(), body.shape)
    start = place = complex(column - 0.5, row - 0.5)
    heading, corners = 1 + 0j, [start]
    while (place := place + heading) != start:
        right, left = (place + heading * (1 + side) / 2 for side in (1j, -1j))
        if not body[round(right.imag), round(right.real)]:
            heading *= 1j
        elif body[round(left.imag), round(left.real)]:
            heading *= -1j
        else:
            continue
        corners.append(place)
    return np.column_stack([np.real(corners), np.imag(corners)])
