# Lists the kernel's symbols at the first prompt, and takes a checkpoint at the second. The modules'
# many labels are left out.
set prompts 0
annotation set console "node0:~# " {
    if {[incr prompts] == 1} {
        sim type "grep -vF ' .L' /proc/kallsyms\n"
    } else {
        sim checkpoint booted.checkpoint
        sim stop
    }
}
