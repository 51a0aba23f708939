# Splits the time of the workload by mode, process and service of the kernel.
package require simloom::linux
linux::start -level 3 -kallsyms kallsyms -btf system/Image
source [file join [file dirname [info script]] workload.tcl]
