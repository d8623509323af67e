# Any Debian 12 or later will do as the base. See docs/operating/deploy.md.
ARG BASE=docker.io/library/debian:trixie-slim

FROM ${BASE} AS python
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates python3 \
    && apt-get clean && rm -r /var/lib/apt/lists/*
# numba keys compiled code on the processor. Left to itself, it would compile again on every
# machine that differs from the builder's in a single feature.
ARG CPU=generic
ENV PATH=/opt/moran/bin:$PATH \
    NUMBA_CPU_NAME=${CPU} \
    NUMBA_CPU_FEATURES="" \
    NUMBA_CACHE_DIR=/opt/moran/kernels

FROM python AS build
RUN apt-get update && apt-get install --yes --no-install-recommends python3-pip python3-venv
COPY . /src
# pyarrow would be a fifth of the image, and only a client reads Parquet.
RUN python3 -m venv --without-pip /opt/moran \
    && pip --python /opt/moran install --no-cache-dir --no-compile "/src[postgres]" \
    && pip --python /opt/moran uninstall --yes pyarrow \
    && packages=$(python -c "import site; print(site.getsitepackages()[0])") \
    && cp /src/deploy/image/*.py "$packages" \
    && find "$packages" -type d -name tests -prune -exec rm -r {} + \
    && python -m compileall -q -j 0 --invalidation-mode unchecked-hash "$packages" \
    && python -c "from moran_engine.planning import compile_kernels; compile_kernels()" \
    && chmod -R a+rX /opt/moran

FROM python
COPY --from=build /opt/moran /opt/moran
RUN groupadd --gid 10001 moran \
    && useradd --uid 10001 --gid moran --home-dir /data --shell /usr/sbin/nologin moran \
    && install -d -o moran -g moran -m 0750 /data
# On this address the server refuses to start until it has TLS and authentication.
ENV MORAN_LISTEN=0.0.0.0:50051 \
    MORAN_DATABASE=/data/moran.db \
    NUMBA_CACHE_LOCATOR_CLASSES=moran_kernel_cache.ReadOnlyLocator
USER 10001:10001
WORKDIR /data
# Fails the build unless this user loads every kernel without compiling it.
RUN python -m moran_kernel_cache
VOLUME /data
EXPOSE 50051 9464
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s CMD ["python", "-m", "moran_probe"]
ENTRYPOINT ["moran"]
CMD ["serve"]
