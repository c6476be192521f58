#!/bin/sh
# Start one member of a Dask cluster for crewplan. See docs/cluster.md.
#   dask.sh scheduler [HOST:PORT] [dask options]    listens there; by default 127.0.0.1:8786
#   dask.sh worker [HOST:PORT] [dask options]       joins the scheduler there
# Whoever can reach the scheduler can run code on the workers, so keep it on a private network.
set -eu

role=${1:-}
address=${2:-127.0.0.1:8786}
shift $(($# < 2 ? $# : 2))

# Keep a tasks.py or flows.py in the working folder from shadowing crewplan's packages.
export PYTHONSAFEPATH=1
export DO_NOT_TRACK=1 PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false
cd /

case $role in
scheduler)
    exec dask scheduler --host "$address" --preload tasks.dask.worker --no-dashboard --dashboard-address 127.0.0.1:0 "$@"
    ;;
worker)
    # Compile now, and not within the first run's time limit.
    python -c "from crewplan.optimize.stages import compile_kernels; compile_kernels()"
    # Dask would listen on every interface. Take the one that leads to the scheduler, unless the options choose.
    case " $* " in
    *" --host"* | *" --interface"* | *" --listen-address"*) ;;
    *)
        host=$(python -c '
import sys
from distributed.comm import get_address_host, unparse_host_port
from distributed.utils import get_ip, get_ipv6

scheduler = get_address_host(sys.argv[1])
print(unparse_host_port((get_ipv6 if ":" in scheduler else get_ip)(scheduler)))' "$address")
        set -- --host "$host" "$@"
        ;;
    esac
    # One work item at a time, since each runs its own threads on every core.
    exec dask worker "$address" --nthreads 1 --memory-limit 0.9 --no-dashboard --dashboard-address 127.0.0.1:0 "$@"
    ;;
*)
    echo "Usage: $0 scheduler|worker [HOST:PORT] [dask options]" >&2
    exit 2
    ;;
esac
