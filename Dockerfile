FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY migrations migrations
COPY app app
RUN python -m venv /opt/quakecast \
    && /opt/quakecast/bin/pip install --no-cache-dir --constraint constraints.txt '.[postgres]'

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data quakecast \
    && install -d -o quakecast -g quakecast /data /cache
COPY --from=build /opt/quakecast /opt/quakecast
# Numba refuses to start without a cache that it can write to, and the installed package is read-only.
ENV PATH=/opt/quakecast/bin:$PATH \
    NUMBA_CACHE_DIR=/cache/numba \
    MPLCONFIGDIR=/cache/matplotlib \
    XDG_CACHE_HOME=/cache \
    QUAKECAST_DATABASE_URL=sqlite:////data/quakecast.db \
    QUAKECAST_HOST=0.0.0.0 \
    QUAKECAST_PORT=8000
# A proxy reaches the container from one of Docker's networks, never from 127.0.0.1.
ENV FORWARDED_ALLOW_IPS=127.0.0.1,172.16.0.0/12,192.168.0.0/16
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['QUAKECAST_PORT']), timeout=5); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["quakecast"]
CMD ["serve"]
