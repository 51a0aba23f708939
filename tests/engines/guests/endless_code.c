/* Writes and runs new code until the engine has had to drop all that it decoded, more than once. */
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

#define LENGTH 900
#define ROUNDS 12000
#define ADDI_A0(value) ((uint32_t)(value) << 20 | 0x50513)
#define RET 0x00008067

int main(void)
{
    uint32_t *code =
        mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (code == MAP_FAILED)
        return 1;
    long sum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < LENGTH; i++)
            code[i] = ADDI_A0(round % 2);
        code[LENGTH] = RET;
        __builtin___clear_cache((char *)code, (char *)(code + LENGTH + 1));
        sum = ((long (*)(long))code)(sum);
    }
    printf("%ld\n", sum);
    return 0;
}
