# Gives the worker an NVIDIA GPU: docker compose -f compose.yaml -f compose.gpu.yaml up -d
# The host needs NVIDIA's container toolkit. docs/gpu.md has the changes for other makers' GPUs.

services:
  worker:
    build:
      args:
        OPENCL_PACKAGES: ocl-icd-libopencl1 ${FIRN_OPENCL_DRIVER:-}
    image: ${FIRN_IMAGE:-firn}:gpu-worker
    command: [start-worker, --server, "server:7420", "--gpu=${FIRN_GPU:-first}"]
    # A driver keeps what it compiles there, and may have to load it as a library.
    tmpfs: ["/var/cache/firn:exec,mode=1777"]
    environment:
      CUDA_CACHE_PATH: /var/cache/firn
      XDG_CACHE_HOME: /var/cache/firn
    # The cores prepare the GPU's runs.
    cpus: ${FIRN_WORKER_CPUS:-4}
    mem_limit: ${FIRN_WORKER_MEMORY:-8g}
    deploy:
      replicas: 1
      resources:
        reservations:
          devices:
            - {driver: nvidia, count: 1, capabilities: [gpu, compute, utility]}
