#!/usr/bin/env bash
# Starts a throwaway Slurm cluster on loopback, submits sweeps, cancels or warns a shard in mid-run,
# and compares the results with those of a local run. For Debian, as root.
set -euo pipefail
hoppe=$(realpath "${1:-target/release/hoppe}")

if ! command -v slurmctld slurmd sbatch munged | wc -l | grep -qx 4; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends slurmctld slurmd slurm-client munge
fi

site=$(mktemp -d)
daemons=()
finish() {
    local status=$?
    [ "$status" = 0 ] || tail -n 20 "$site"/*.log "$site"/*/*/logs/* || true
    timeout 10 scancel --user "$(id -un)" 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$site"
    exit "$status"
}
export SLURM_CONF="$site/slurm.conf"
trap finish EXIT

await() {
    for _ in $(seq 600); do
        eval "$1" && return
        sleep 0.2
    done
    echo "timed out waiting for: $1" >&2
    return 1
}

compare_with_a_local_run() {
    "$hoppe" --quiet run "$1" --out "$1.local" > /dev/null
    for table in traces cells graphs graph_edges edges layers summary summary.md; do
        diff --recursive "$2/$table" "$1.local/$table"
    done
}

chmod 755 "$site"
mkdir "$site/state" "$site/spool"
read -r control_port node_port < <(python3 -c '
import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(s.getsockname()[1] for s in sockets))')
cat > "$SLURM_CONF" <<CONF
ClusterName=hoppe
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$control_port
SlurmdPort=$node_port
SlurmUser=$(id -un)
AuthInfo=socket=$site/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
StateSaveLocation=$site/state
SlurmdSpoolDir=$site/spool
SlurmctldPidFile=$site/slurmctld.pid
SlurmdPidFile=$site/slurmd.pid
MaxArraySize=3
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=main Nodes=node Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom > "$site/munge.key")
munged --foreground --force --key-file "$site/munge.key" --socket "$site/munge.socket" \
    --pid-file "$site/munge.pid" --seed-file "$site/munge.seed" > "$site/munged.log" 2>&1 &
daemons+=($!)
await '[ -S "$site/munge.socket" ]'
slurmctld -D > "$site/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N node > "$site/slurmd.log" 2>&1 &
daemons+=($!)
await '[ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]'

mkdir "$site/it's a \"100%\" sweep"
cd "$site/it's a \"100%\" sweep"
cat > sweep.toml <<'TOML'
chains = 2
data = { network = "layered-12", rows = 200, replicates = 2 }
sampler = { kind = "posterior", iterations = 30000 }
TOML
idle='[ -z "$(squeue --noheader)" ]'

first=$("$hoppe" submit sweep.toml --shards 4 --out cluster -- --time 10 | grep -oP 'as job \K[0-9]+')
await 'compgen -G "cluster/state/1/1.lease-*" > /dev/null'
scancel "${first}_0"
await "$idle"
test -f cluster/state/1/1.checkpoint
grep -q "1 of 4 chains are missing" cluster/summary.md

"$hoppe" submit sweep.toml --shards 4 --out cluster | grep "Submitted 1 shard of 4"
await "$idle"
compare_with_a_local_run sweep.toml cluster

# The warning that comes before a time limit: the shard saves, requeues itself and goes on.
first=$("$hoppe" submit sweep.toml --shards 2 --out warned -- --quiet | grep -oP 'as job \K[0-9]+')
await 'compgen -G "warned/state/1/1.lease-*" > /dev/null'
scancel --batch --signal USR1 "${first}_0"
await '[ "$(squeue --noheader --jobs "${first}_0" --format %r)" = BeginTime ]'
# Slurm would hold a requeued job for two minutes. Within a second of its end, its credential is still revoked.
scontrol update JobId="${first}_0" StartTime=now+3
await "$idle"
grep -q "is requeued" "warned/logs/${first}_0.log"
scontrol show job "${first}_0" | grep -q JobState=COMPLETED
compare_with_a_local_run sweep.toml warned

# A large sweep, whose chains share files, is cancelled in the middle of a bundle.
cat > many.toml <<'TOML'
chains = 4
data = { network = "layered-12", rows = 200, replicates = 1000 }
sampler = { kind = "stochastic-search", iterations = 20000 }
output = { thin = 100, top = 1 }
TOML
first=$("$hoppe" submit many.toml --shards 3 --out many | grep -oP 'as job \K[0-9]+')
await 'compgen -G "many/state/bundles/*.records" > /dev/null'
scancel "${first}_0"
await "$idle"
grep -q "of 4000 chains are missing" many/summary.md

"$hoppe" submit many.toml --shards 3 --out many | grep "Submitted 1 shard of 3"
await "$idle"
compare_with_a_local_run many.toml many
echo "slurm: 3 passed, 0 failed"
