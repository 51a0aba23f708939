# shellcheck shell=bash
# A Slurm cluster of one node in the scratch directory, run by whoever runs the test. Its daemons bind
# to the address of the host's name, so the test goes into a network of its own, where there is only
# loopback and that name is localhost. Where it cannot, the name must already mean loopback.
# shellcheck disable=SC2154

PATH=$PATH:/usr/sbin:/sbin
daemons=()

# isolate: starts the test again in such a network, if it can. It comes before tap.sh.
isolate() {
    local unshare=(unshare --net --uts)
    # shellcheck disable=SC2016
    local prepare='ip link set lo up && ip address add 127.0.0.2/8 dev lo &&
        hostname localhost && exec "$@"'
    [ -z "${SIMLOOM_TEST_ISOLATED:-}" ] || return 0
    ((EUID == 0)) || unshare+=(--user --map-current-user --keep-caps)
    if "${unshare[@]}" sh -c "$prepare" - true 2>/dev/null; then
        SIMLOOM_TEST_ISOLATED=1 exec "${unshare[@]}" sh -c "$prepare" - bash "$0"
    fi
}

# eventually COMMAND...: tries for a minute.
eventually() {
    local tries
    for ((tries = 0; tries < 300; tries++)); do
        "$@" && return
        sleep 0.2
    done
    return 1
}

node_is_idle() {
    [ "$(sinfo --noheader --Node --partition usual --format %t 2>/dev/null)" = idle ]
}

queue_is_empty() {
    [ -z "$(squeue --noheader --all 2>/dev/null)" ]
}

stop_cluster() {
    local daemon
    if ((${#daemons[@]} == 3)) && timeout 5 scancel --user "$(id -un)" 2>/dev/null; then
        eventually queue_is_empty
    fi
    for daemon in "${daemons[@]}"; do
        kill -KILL "$daemon"
        wait "$daemon"
    done 2>/dev/null
    clean_up
}

write_configuration() {
    local port=20000
    while ss -Htan | grep -qE ":($port|$((port + 1))) "; do port=$((20000 + RANDOM % 10000)); done
    cat <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
MailProg=/bin/true
Epilog=$PWD/epilog
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=4
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=8 RealMemory=4096
PartitionName=usual Nodes=node Default=YES State=UP
PartitionName=closed Nodes=node State=DOWN
END
}

start_daemons() {
    head -c 128 /dev/urandom >munge.key && chmod 600 munge.key
    munged --foreground --force --key-file "$PWD/munge.key" --socket "$PWD/munge.socket" \
        --pid-file "$PWD/munged.pid" --seed-file "$PWD/munged.seed" --origin 127.0.0.1 &>munged.out &
    daemons+=($!)
    eventually test -S munge.socket || return
    slurmctld -D -c &>slurmctld.out &
    daemons+=($!)
    slurmd -D -N node &>slurmd.out &
    daemons+=($!)
    eventually node_is_idle
}

start_cluster() {
    needs munged slurmctld slurmd sbatch ss
    if [ -z "${SIMLOOM_TEST_ISOLATED:-}" ] && [[ $(getent -s files hosts "$(hostname)") != 127.0.0.1\ * ]]; then
        echo "1..0 # SKIP there are no network namespaces, and this host's name is not 127.0.0.1"
        exit 0
    fi
    unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
    mkdir -p slurm/{state,spool}
    cd slurm || exit 99
    export SLURM_CONF=$PWD/slurm.conf
    write_configuration >slurm.conf
    # A task that has ended stays in the state COMPLETING while there is a file slurm/linger.
    printf '#!/bin/bash\nwhile [ -e %q ]; do /bin/sleep 0.1; done\n' "$PWD/linger" >epilog
    chmod +x epilog
    trap stop_cluster EXIT
    if ! start_daemons; then
        tail ./*.out | sed 's/^/# /'
        echo "Bail out! the cluster did not start"
        exit 99
    fi
    cd .. || exit 99
}
