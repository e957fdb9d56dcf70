"""The peer of the forecast route: FastAPI returning the same bytes as a constant."""

import os

from fastapi import FastAPI, Response

app = FastAPI()
BODY = os.environ["CONSTANT_BODY"].encode()


@app.get("/v1/regions/california/forecast")
async def forecast() -> Response:
    return Response(BODY, media_type="application/json")
