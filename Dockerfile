# Any Debian-like image with Python 3.11 or newer, and its venv module, will do.
ARG BASE=python:3.11.14-slim-bookworm

FROM ${BASE} AS build
RUN python3 -m venv /opt/venv
ENV PATH=/opt/venv/bin:$PATH
WORKDIR /source
COPY requirements/runtime.txt requirements/
RUN pip install --no-cache-dir --only-binary :all: --no-deps -r requirements/runtime.txt
COPY pyproject.toml README.md ./
COPY examples examples
COPY solvers solvers
COPY app app
RUN pip install --no-cache-dir --no-deps . && pip check
COPY deploy/image /opt/image
# numba keys its cache by path, so the installed package must be the one that is imported.
WORKDIR /
RUN /opt/image/bake-kernels

FROM ${BASE}
COPY --from=build /opt/venv /opt/venv
COPY --from=build /opt/image /opt/image
ENV PATH=/opt/venv/bin:$PATH DIVERSIFIER_HOST=0.0.0.0 DIVERSIFIER_PORT=8000
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=5s --timeout=3s --start-period=60s CMD ["/opt/image/is-ready"]
ENTRYPOINT ["/opt/image/start"]
CMD ["serve"]
