# One image for the server and the workers. Build it from the project's root.
# Any Debian 12 image will do as the base.
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS tools
WORKDIR /src
COPY scripts/setup scripts/setup
RUN scripts/setup package

FROM tools AS build
COPY . .
RUN scripts/package /packages \
 && mv /packages/firn_*.deb /firn.deb \
 && dpkg-deb --field /firn.deb Depends > /depends

FROM ${BASE_IMAGE}
# The libraries have a layer of their own, which a change to Firn leaves alone.
COPY --from=build /depends /tmp/depends
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get satisfy -y -qq --no-install-recommends "$(cat /tmp/depends)" \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* /tmp/depends
# For compose.gpu.yaml. NVIDIA's container toolkit brings that maker's driver, which the loader must be told of.
ARG OPENCL_PACKAGES=
RUN [ -z "$OPENCL_PACKAGES" ] || { apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $OPENCL_PACKAGES \
 && apt-get clean && rm -rf /var/lib/apt/lists/* \
 && mkdir -p /etc/OpenCL/vendors && echo libnvidia-opencl.so.1 > /etc/OpenCL/vendors/nvidia.icd; }
COPY --from=build /firn.deb /tmp/firn.deb
# A fixed id, so that volumes outlive the image. A new volume takes its owner from the directory under it.
RUN useradd --uid 7420 --user-group --home-dir /var/lib/firn --shell /usr/sbin/nologin firn \
 && dpkg --install /tmp/firn.deb \
 && rm /tmp/firn.deb \
 && install -d -o firn -g firn -m 700 /var/lib/firn /var/lib/firn-worker
COPY deploy/container/ /usr/local/bin/
USER 7420:7420
WORKDIR /var/lib/firn
EXPOSE 7420 7421
CMD ["start-server"]
