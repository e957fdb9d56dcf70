"""Published maps, stored factored and compressed."""

import hashlib
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, select

from app.errors import Corrupted
from app.models.ratemap import Layer, RateMap
from app.seismicity.arrays import Floats
from app.seismicity.grid import Grid
from app.store.statements import insert_new
from app.store.tables import arrays


@dataclass
class MapPacker:
    """Turns maps into plain data that names its per-cell arrays by hash, and holds those until `save`."""

    packed: dict[str, bytes] = field(default_factory=dict)

    def pack(self, rate_map: RateMap) -> dict[str, Any]:
        grid = rate_map.grid
        lattice = {"west": grid.west, "south": grid.south, "cell_degrees": grid.cell_degrees}
        return {
            "grid": lattice | {"shape": list(grid.mask.shape), "mask": self._keep(grid.mask)},
            "magnitude_edges": rate_map.magnitude_edges.tolist(),
            "layers": [
                {
                    "cell_counts": self._keep(layer.cell_counts),
                    "magnitude_shares": layer.magnitude_shares.tolist(),
                }
                for layer in rate_map.layers
            ],
            "combine": rate_map.combine,
            "details": rate_map.details,
        }

    def save(self, connection: Connection) -> None:
        insert_new(
            connection, arrays, [{"hash": name, "data": data} for name, data in sorted(self.packed.items())]
        )

    def _keep(self, values: NDArray[Any]) -> str:
        """Little-endian 32-bit floats, with like bytes set side by side, which zlib packs tighter."""
        raw = values.astype("<f4").ravel().view(np.uint8).reshape(-1, 4).T.tobytes()
        name = hashlib.sha256(raw).hexdigest()
        self.packed[name] = zlib.compress(raw)
        return name


def unpack(connection: Connection, packed: dict[str, Any]) -> RateMap:
    lattice = packed["grid"]
    mask = _array(connection, lattice["mask"]).reshape(lattice["shape"]) > 0
    grid = Grid(lattice["west"], lattice["south"], lattice["cell_degrees"], mask)
    layers = tuple(
        Layer(_array(connection, layer["cell_counts"]), np.array(layer["magnitude_shares"]))
        for layer in packed["layers"]
    )
    return RateMap(grid, np.array(packed["magnitude_edges"]), layers, packed["combine"], packed["details"])


def _array(connection: Connection, name: str) -> Floats:
    try:
        raw = zlib.decompress(connection.scalar(select(arrays.c.data).where(arrays.c.hash == name)) or b"")
    except zlib.error:
        raw = b""
    if hashlib.sha256(raw).hexdigest() != name:
        raise Corrupted(f"The stored map array {name[:12]} is missing or does not match its hash.")
    return np.frombuffer(raw, dtype=np.uint8).reshape(4, -1).T.copy().view("<f4").ravel().astype(np.float64)
