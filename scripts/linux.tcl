# Follows Linux 6 on 64-bit RISC-V, at the three levels of detail of Herrod's thesis (table 5.1):
#
#   1  the current process of each core, in PID($CPU) and PROCESS($CPU), and the type `process`
#   2  and the selector `mode`: user, kernel or idle
#   3  and the timing tree `linux`: by process, then by system call, interrupt and exception
#
# The kernel's memory can be read only while a core is in the kernel, so a core is followed from its
# first exception or switch of process.
package provide simloom::linux 1.0

namespace eval linux {
    variable level 0
    variable offset     ;# of the fields of a task_struct
    variable task       ;# by core
    variable idleDepth  ;# by core: the exceptions that its idle task is in
    variable calls      ;# the names of system calls, by number
    variable hasReturns 0

    # The privileged specification: the encoding of sret, SPP in sstatus, and the codes of scause.
    variable sret 0x10200073
    variable fromKernel 0x100
    variable systemCall 8
    variable interrupts {1 "software interrupt" 5 "timer interrupt" 9 "device interrupt"}
    variable exceptions {
        2 "illegal instruction" 3 breakpoint 4 "misaligned access" 6 "misaligned access"
        12 "page fault" 13 "page fault" 15 "page fault"
    }
    variable mostCalls 1024
}

# linux::start -kallsyms FILE -btf FILE ?-level 1|2|3?
proc linux::start {args} {
    variable level
    variable offset
    set usage "usage: linux::start -kallsyms FILE -btf FILE ?-level 1|2|3?"
    if {[llength $args] % 2} {return -code error $usage}
    set options [dict merge {-level 3} $args]
    if {[lsort [dict keys $options]] ne {-btf -kallsyms -level}
        || [dict get $options -level] ni {1 2 3}} {
        return -code error $usage
    }
    if {$level} {return -code error "linux::start has been called already"}
    set level [dict get $options -level]

    symbol load kernel [dict get $options -kallsyms] [dict get $options -btf]
    foreach field {pid comm} {
        set offset($field) [symbol address "kernel::((struct task_struct *)0)->$field"]
    }
    annotation type process {switchOut switchIn exec exit}
    if {$level >= 2} {selector create mode}
    if {$level >= 3} {timing create linux}

    annotation set pc kernel::__switch_to:START {linux::Switch [register read a1]}
    annotation set pc kernel::finalize_exec:START linux::Exec
    annotation set pc kernel::do_task_dead:START linux::Exit
    if {$level >= 2} {annotation set pc kernel::handle_exception:START linux::Enter}
    return
}

# Notes that this core runs the task at ADDRESS.
proc linux::Follow {address} {
    global CPU PID PROCESS
    variable level
    variable offset
    variable task
    variable idleDepth
    set task($CPU) $address
    set idleDepth($CPU) 0
    set PID($CPU) [memory read [expr {$address + $offset(pid)}] 4]
    set PROCESS($CPU) [memory string [expr {$address + $offset(comm)}]]
    if {$level >= 3} {timing switch linux $address "$PROCESS($CPU) ($PID($CPU))"}
}

proc linux::Switch {next} {
    global CPU PID
    variable level
    if {[info exists PID($CPU)]} {annotation exec process switchOut}
    Follow $next
    if {$level >= 2} {selector set mode [expr {$PID($CPU) ? "kernel" : "idle"}]}
    annotation exec process switchIn
}

proc linux::Exec {} {
    Follow [register read tp]
    annotation exec process exec
}

proc linux::Exit {} {
    variable level
    Follow [register read tp]
    annotation exec process exit
    if {$level >= 3} {timing exit linux [register read tp]}
}

# The instructions that leave an exception have no symbols, and lie between these two.
proc linux::FindReturns {} {
    variable hasReturns 1
    variable sret
    set end [expr {[symbol address kernel::ret_from_exception] + [symbol size kernel::ret_from_exception]}]
    for {set at [symbol address kernel::handle_exception]} {$at < $end} {incr at 2} {
        if {[memory read $at 4] == $sret} {set found [annotation set pc $at linux::Leave]}
    }
    if {![info exists found]} {error "the kallsyms listing is not of the kernel that is running"}
}

proc linux::CallName {number} {
    variable calls
    variable mostCalls
    if {$number >= $mostCalls} {return "unknown call"}
    if {![info exists calls($number)]} {
        set handler [memory read [expr {[symbol address kernel::sys_call_table] + 8 * $number}]]
        if {![regexp {sys_(\w+)$} [symbol name $handler] -> calls($number)]} {
            set calls($number) "call $number"
        }
    }
    return $calls($number)
}

proc linux::Service {} {
    variable systemCall
    variable interrupts
    variable exceptions
    set cause [register read scause]
    if {$cause == $systemCall} {return [CallName [register read a7]]}
    set code [expr {$cause & 0xff}]
    set names [expr {$cause >> 63 ? $interrupts : $exceptions}]
    if {[dict exists $names $code]} {return [dict get $names $code]}
    return "[expr {$cause >> 63 ? {interrupt} : {exception}}] $code"
}

# The task is in sscratch if the exception is from user mode, and else in tp.
proc linux::Enter {} {
    global CPU
    variable level
    variable task
    variable idleDepth
    variable hasReturns
    if {!$hasReturns} FindReturns
    if {![info exists task($CPU)]} {
        Follow [expr {[register read sscratch] ? [register read sscratch] : [register read tp]}]
    }
    incr idleDepth($CPU)
    selector set mode kernel
    if {$level >= 3} {timing start linux [Service]}
}

proc linux::Leave {} {
    global CPU PID
    variable level
    variable idleDepth
    variable fromKernel
    if {$level >= 3} {timing end linux}
    if {!([register read sstatus] & $fromKernel)} {
        selector set mode user
    } elseif {[info exists PID($CPU)] && !$PID($CPU) && [incr idleDepth($CPU) -1] <= 0} {
        selector set mode idle
    }
}
