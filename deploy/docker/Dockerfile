# From the repository's root:  docker build -f deploy/docker/Dockerfile -t orthotune .
# The runtime image needs /bin/sh, and a C library at least as new as the build image's.
ARG BUILD_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
# The path of a Linux binary in the build context, to use in place of compiling one.
ARG PREBUILT=
WORKDIR /src
COPY . .
RUN if [ -z "$PREBUILT" ]; then cargo build --release --locked; fi \
    && cp "${PREBUILT:-target/release/orthotune}" /orthotune

FROM ${RUNTIME_IMAGE}
COPY --from=build /orthotune /usr/local/bin/orthotune
# A new volume takes the owner of the folder that it is mounted on.
RUN mkdir -p /data /join /cache && chown 10001:10001 /data /join /cache
USER 10001:10001
WORKDIR /data
ENV XDG_CACHE_HOME=/cache XDG_STATE_HOME=/cache/state
EXPOSE 7117
ENTRYPOINT ["/usr/local/bin/orthotune"]
CMD ["--help"]
