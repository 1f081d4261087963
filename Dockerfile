FROM debian:12-slim

# The protocol's own font is in the package; DejaVu supplies the signs that it lacks.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates python3 python3-venv fonts-dejavu-core \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz0b libharfbuzz-subset0 libfontconfig1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home labvalid \
    && install -d -o labvalid -g labvalid -m 700 /data \
    && python3 -m venv /opt/labvalid
ENV PATH=/opt/labvalid/bin:$PATH LANG=C.UTF-8

COPY requirements.txt /src/
RUN pip install --no-cache-dir --no-deps -r /src/requirements.txt
COPY . /src/
# The constraints pin the tools that build the package.
RUN PIP_CONSTRAINT=/src/requirements-dev.txt pip install --no-cache-dir --no-deps /src && pip check

USER 10001
ENV LABVALID_DATA=/data LABVALID_HOSTS=localhost LABVALID_WORKERS=2 XDG_CACHE_HOME=/tmp/cache
# For SQLite and the generated secrets. It stays empty with DATABASE_URL.
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=2m CMD ["python", "-c", \
    "from http.client import HTTPConnection as C; c = C('127.0.0.1', 8000); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["labvalid"]
CMD ["serve", "--host", "0.0.0.0"]
