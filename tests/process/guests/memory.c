/* The address space. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>

#include "check.h"

#define WRITABLE (PROT_READ | PROT_WRITE)
#define ZEROS (MAP_PRIVATE | MAP_ANONYMOUS)

/* The compiler does not know that two mappings, or a mapping and a file, are the same memory. */
#define AT(address) (*(volatile char *)(address))

static char *map(size_t length, int protection, int flags, int file, off_t offset)
{
    char *pages = mmap(NULL, length, protection, flags, file, offset);
    CHECK(pages != MAP_FAILED);
    return pages;
}

static bool is_mapped(char *page)
{
    return mincore(page, PAGE, &(unsigned char){0}) == 0;
}

/* A file of PAGES pages that start with 'a', 'b' and so on, and are otherwise zeros. */
static int lettered_file(int pages)
{
    int file = make_file("f", "");
    EQUAL(ftruncate(file, pages * PAGE), 0);
    for (int i = 0; i < pages; i++)
        EQUAL(pwrite(file, &(char){'a' + i}, 1, i * PAGE), 1);
    return file;
}

static void holes(void)
{
    char *pages = map(3 * PAGE, WRITABLE, ZEROS, -1, 0);
    EQUAL(AT(pages + PAGE), 0);
    memset(pages, 7, 3 * PAGE);
    EQUAL(munmap(pages + PAGE, 1), 0);
    CHECK(!is_mapped(pages + PAGE));
    FAILS(mprotect(pages, 3 * PAGE, WRITABLE), ENOMEM);
    EQUAL(mmap(pages + PAGE, PAGE, WRITABLE, ZEROS, -1, 0), pages + PAGE);
    EQUAL(AT(pages + PAGE - 1), 7);
    EQUAL(AT(pages + PAGE), 0);
    EQUAL(AT(pages + 2 * PAGE), 7);
    EQUAL(mmap(pages, PAGE, WRITABLE, ZEROS | MAP_FIXED, -1, 0), pages);
    EQUAL(AT(pages + PAGE - 1), 0);
}

static void refusals(void)
{
    char *page = map(PAGE, WRITABLE, ZEROS, -1, 0);
    close(lettered_file(1));
    int file = open("f", O_RDONLY);
    FAILS(mmap(NULL, 0, WRITABLE, ZEROS, -1, 0), EINVAL);
    FAILS(mmap(NULL, PAGE, WRITABLE, MAP_ANONYMOUS, -1, 0), EINVAL);
    FAILS(mmap(NULL, SIZE_MAX / 2, PROT_NONE, ZEROS, -1, 0), ENOMEM);
    FAILS(mmap(page + 1, PAGE, WRITABLE, ZEROS | MAP_FIXED, -1, 0), EINVAL);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, 999, 0), EBADF);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, open(".", O_RDONLY), 0), ENODEV);
    FAILS(mmap(NULL, PAGE, WRITABLE, MAP_SHARED, file, 0), EACCES);
    FAILS(mprotect(map(PAGE, PROT_READ, MAP_SHARED, file, 0), PAGE, WRITABLE), EACCES);
    FAILS(munmap(page + 1, PAGE), EINVAL);
}

static void no_replacement(void)
{
    char *page = map(PAGE, WRITABLE, ZEROS, -1, 0);
    FAILS(mmap(page, PAGE, WRITABLE, ZEROS | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
    EQUAL(munmap(page, PAGE), 0);
    EQUAL(mmap(page, PAGE, WRITABLE, ZEROS | MAP_FIXED_NOREPLACE, -1, 0), page);
}

static void private_file(void)
{
    int file = lettered_file(3);
    char *pages = map(2 * PAGE, WRITABLE, MAP_PRIVATE, file, PAGE), byte;
    EQUAL(AT(pages + PAGE), 'c');
    AT(pages) = 'x';
    EQUAL(pread(file, &byte, 1, PAGE), 1);
    EQUAL(byte, 'b');
    EQUAL(close(file), 0);
    EQUAL(unlink("f"), 0);
    EQUAL(AT(pages), 'x');
}

static void shared_file(void)
{
    int file = lettered_file(1);
    char *one = map(2 * PAGE, WRITABLE, MAP_SHARED, file, 0), byte;
    char *other = map(PAGE, PROT_READ, MAP_SHARED, file, 0);
    EQUAL(AT(other), 'a');
    AT(one) = 'x';
    EQUAL(AT(other), 'x');
    EQUAL(msync(one, PAGE, MS_SYNC), 0);
    EQUAL(pread(file, &byte, 1, 0), 1);
    EQUAL(byte, 'x');
    EQUAL(pwrite(file, "yz", 2, PAGE - 1), 2);
    EQUAL(AT(other + PAGE - 1), 'y');
    EQUAL(AT(one + PAGE), 'z');
}

static void remapping(void)
{
    char *pages = map(4 * PAGE, WRITABLE, ZEROS, -1, 0);
    memset(pages, 7, 4 * PAGE);
    EQUAL(mremap(pages, 3 * PAGE, PAGE, 0), pages);
    EQUAL(mremap(pages, PAGE, 2 * PAGE, 0), pages);
    EQUAL(AT(pages + PAGE), 0);
    FAILS(mremap(pages, 2 * PAGE, 4 * PAGE, 0), ENOMEM);
    char *moved = mremap(pages, 2 * PAGE, 1000 * PAGE, MREMAP_MAYMOVE);
    CHECK(moved != MAP_FAILED && moved != pages);
    CHECK(!is_mapped(pages));
    EQUAL(AT(moved), 7);
    EQUAL(AT(moved + 999 * PAGE), 0);
    AT(moved) = 8;
    EQUAL(mremap(moved, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, pages + 3 * PAGE),
          pages + 3 * PAGE);
    EQUAL(AT(pages + 3 * PAGE), 8);
}

static void discarding(void)
{
    char *pages = map(2 * PAGE, WRITABLE, ZEROS, -1, 0);
    memset(pages, 7, 2 * PAGE);
    EQUAL(madvise(pages, 2 * PAGE, MADV_SEQUENTIAL), 0);
    EQUAL(madvise(pages, PAGE, MADV_DONTNEED), 0);
    EQUAL(AT(pages), 0);
    EQUAL(AT(pages + PAGE), 7);
}

static void heap(void)
{
    char *start = (char *)syscall(SYS_brk, 0), *end = start + 10 * PAGE;
    EQUAL(syscall(SYS_brk, end), end);
    AT(end - 1) = 7;
    EQUAL(syscall(SYS_brk, start), start);
    EQUAL(syscall(SYS_brk, end), end);
    EQUAL(AT(end - 1), 0);
    EQUAL(syscall(SYS_brk, 1), end);
    EQUAL(syscall(SYS_brk, start), start);
}

/* A narrower process has as much memory as addresses. */
#if __SIZEOF_POINTER__ == 8
static void overcommitment(void)
{
    struct sysinfo machine;
    EQUAL(sysinfo(&machine), 0);
    size_t excess = 2 * (machine.totalram + machine.totalswap) * machine.mem_unit;
    FAILS(mmap(NULL, excess, WRITABLE, ZEROS, -1, 0), ENOMEM);
    FAILS(sbrk((intptr_t)excess), ENOMEM);
    FAILS(mremap(map(PAGE, WRITABLE, ZEROS, -1, 0), PAGE, excess, MREMAP_MAYMOVE), ENOMEM);
    char *reserved = map(excess, PROT_NONE, ZEROS, -1, 0), *last = reserved + excess - PAGE;
    EQUAL(mprotect(last, PAGE, WRITABLE), 0);
    AT(last) = 1;
}
#endif

/* Uses a page of stack for each level. */
static int descend(int levels)
{
    volatile char frame[PAGE];
    frame[0] = 1;
    return levels ? descend(levels - 1) + frame[0] : 0;
}

static void stack_bounds(void)
{
    pthread_attr_t attributes;
    void *bottom;
    size_t size;
    EQUAL(pthread_getattr_np(pthread_self(), &attributes), 0);
    EQUAL(pthread_attr_getstack(&attributes, &bottom, &size), 0);
    CHECK((uintptr_t)&size - (uintptr_t)bottom < size);
    EQUAL(descend(1800), 1800);
}

static void larger_stack(void)
{
    EQUAL(setrlimit(RLIMIT_STACK, &(struct rlimit){32 << 20, RLIM_INFINITY}), 0);
    EQUAL(descend(7000), 7000);
}

static const struct test_case cases[] = {
    {holes, WITH_64_BIT_PEER, "pages are unmapped and replaced one by one"},
    {refusals, WITH_PEER, "impossible mappings are refused"},
    {no_replacement, ALONE, "MAP_FIXED_NOREPLACE takes only free pages"},
    {private_file, WITH_PEER, "a private mapping leaves its file alone, and outlives it"},
    {shared_file, WITH_PEER, "a shared mapping is its file, also as that grows"},
    {remapping, WITH_PEER, "mremap shrinks, grows and moves"},
    {discarding, WITH_PEER, "MADV_DONTNEED zeroes pages"},
    {heap, WITH_PEER, "the break moves, and regained pages are zeros"},
#if __SIZEOF_POINTER__ == 8
    {overcommitment, ALONE, "more memory than the machine has can be reserved but not had"},
#endif
    {stack_bounds, WITH_PEER, "the stack is where /proc says, and holds 7 MiB"},
    {larger_stack, ALONE, "raising RLIMIT_STACK enlarges the stack"},
};

int main(int count, char **arguments)
{
    (void)count;
    return RUN_CASES(cases, arguments);
}
