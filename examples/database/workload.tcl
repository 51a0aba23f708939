# Types orders.sql at the shell of the restored machine, and stops when sqlite3 has ended.
set file [open [file join [file dirname [info script]] orders.sql]]
statistics reset
sim type "sqlite3 orders.db <<'END'; echo status \$?\n[read $file]END\n"
close $file
annotation set console "status 0" {sim stop}
annotation set console "status 1" {sim stop 1}
