#include "process/random.h"

#include "process/state.h"

/* The generator is SplitMix64, by Steele, Lea and Flood. */
void sl_random_fill(struct sl_process *process, uint8_t *bytes, size_t length)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < length; i++, bits >>= 8) {
        if (i % sizeof bits == 0) {
            bits = process->kernel->random_state += UINT64_C(0x9e3779b97f4a7c15);
            bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
            bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
            bits ^= bits >> 31;
        }
        bytes[i] = (uint8_t)bits;
    }
}

static int64_t serve_getrandom(struct sl_process *process, const uint64_t *argument)
{
    uint32_t source = argument[2] & ~sl_guest_value(process, "random_flag", "GRND_NONBLOCK");
    if (source && !*sl_guest_name(process, "random_flag", source))
        return -EINVAL;
    uint64_t length =
        sl_space_accessible(process->memory->space, argument[0], argument[1], SL_WRITE);
    for (uint64_t done = 0; done < length; done += SL_BUFFER_SIZE) {
        size_t step = sl_lesser(length - done, SL_BUFFER_SIZE);
        sl_random_fill(process, process->kernel->buffer, step);
        sl_guest_write(process, argument[0] + done, process->kernel->buffer, step);
    }
    return length || !argument[1] ? (int64_t)length : -EFAULT;
}

const struct sl_call sl_random_calls[] = {
    {"getrandom", serve_getrandom, 3},
    {0},
};
