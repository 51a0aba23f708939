# A textbook cache for the accesses of guests/scramble.S: each set is a list, newest first.
# Takes size, line, ways, policy (lru or fifo), write_back and write_allocate, and prints the read
# misses, write misses and writebacks.
function to_front(set, from, tag,    i) {
    for (i = from; i > 1; i--)
        list[set, i] = list[set, i - 1]
    list[set, 1] = tag
}

function access(address, write,    tag, set, i) {
    tag = int(address / line)
    set = tag % (size / line / ways)
    for (i = 1; i <= used[set] && list[set, i] != tag; i++)
        continue
    if (i > used[set]) {
        misses[write]++
        if (write && write_allocate == "false")
            return
        if (used[set] < ways)
            used[set]++
        else
            writebacks += dirty[list[set, ways]]
        dirty[tag] = 0
        to_front(set, used[set], tag)
    } else if (policy == "lru") {
        to_front(set, i, tag)
    }
    if (write && write_back == "true")
        dirty[tag] = 1
}

BEGIN {
    state = 1
    for (n = 0; n < 20000; n++) {
        state = state * 16807 % 2147483647
        access(start + state % 16384, state < 2 ^ 29)
    }
    print misses[0] + 0, misses[1] + 0, writebacks + 0
}
