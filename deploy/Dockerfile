# From the top of the checkout: docker build -f deploy/Dockerfile -t tugcast .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY pipeline pipeline
RUN python -m venv /opt/tugcast \
    && /opt/tugcast/bin/pip install --no-cache-dir -c constraints.txt ".[mike,postgres,providers]"

FROM python:3.11-slim-bookworm
# The daily order's PDF needs these for ships' names in any script.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-liberation fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --home-dir /data --shell /usr/sbin/nologin tugcast \
    && install -d -o tugcast -g tugcast /data
COPY --from=build /opt/tugcast /opt/tugcast
ENV PATH=/opt/tugcast/bin:$PATH TUGCAST_DATA=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8750
# Not /readyz: a restart does not cure a stale forecast.
HEALTHCHECK --start-period=30s CMD ["python", "-c", \
    "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8750, timeout=10); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["tugcast"]
CMD ["serve", "/port/port.toml", "--host", "0.0.0.0"]
