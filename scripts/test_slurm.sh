#!/usr/bin/env bash
# Tests sweep.sbatch against a real Slurm, which it starts on loopback and stops again.
# It needs root, Debian's slurmctld, slurmd and slurm-client, and pp on the path or in PP.
set -euo pipefail

scripts=$(cd "$(dirname "$0")" && pwd)
PP=$(realpath "$(command -v "${PP:-pp}")")
work=$(mktemp -d)
export PP SLURM_CONF=$work/slurm.conf
cd "$work"
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null || true; wait; rm -rf "$work"' EXIT

host=$(hostname -s)
mkdir state spool
cat >slurm.conf <<CONF
ClusterName=pp
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=200
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=3 RealMemory=1000
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D >slurmd.log 2>&1 &
daemons+=($!)

# Waits up to two minutes for a command to succeed.
await() {
  for _ in $(seq 600); do
    if "$@"; then return; fi
    sleep 0.2
  done
  tail -n 20 ./*.log >&2
  echo "gave up waiting for: $*" >&2
  exit 1
}
is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
is_empty() { [[ -z $(squeue --noheader) ]]; }
has_checkpoints() { compgen -G "$out/checkpoints/*.checkpoint" >/dev/null; }
without_timing() { "$PP" export "$1" | sed 's/,"wall_seconds":[^}]*//'; }

spec='a spec; with "odd" text.toml' out='the results'
cat >"$spec" <<'SPEC'
seed = 1
grid = [
  { protocol = "acpd", n = 3e4, f = 100, trials = 3 },
  { protocol = ["scfd", "three-state"], n = [100, 300], trials = 20 },
]
SPEC
await is_idle

job=$(sbatch --parsable --array=0-2 "$scripts/sweep.sbatch" "$spec" "$out" --checkpoint-every 100ms)
await has_checkpoints
scancel "$job"
await is_empty
has_checkpoints

timeout 300 sbatch --wait --array=0-2 "$scripts/sweep.sbatch" "$spec" "$out" --threads 1
"$PP" sweep "$spec" --out whole
[[ $(without_timing "$out" | wc -l) == 83 ]]
diff <(without_timing "$out") <(without_timing whole)
echo "passed: three tasks, cancelled and submitted again, equal one unbroken sweep"
