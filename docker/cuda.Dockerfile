# docker build -f docker/cuda.Dockerfile -t birk:cuda .
# docker run --rm --gpus all -v "$PWD:/work" birk:cuda selftest
ARG CUDA=13.0.1
FROM nvidia/cuda:${CUDA}-devel-ubuntu24.04 AS build
COPY . /source
RUN /source/docker/build /opt/birk

# The cpu back end compiles at run time, so a C compiler stays in the image.
FROM nvidia/cuda:${CUDA}-runtime-ubuntu24.04
COPY scripts/install-packages scripts/packages.txt /opt/birk/scripts/
RUN /opt/birk/scripts/install-packages run && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/birk /opt/birk
ENV PATH=/opt/birk/bin:$PATH
WORKDIR /work
ENTRYPOINT ["birk"]
