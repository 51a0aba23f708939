/* Directories, the names in them, and what is known about files. */
#define _GNU_SOURCE
#include <dirent.h>
#include <limits.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>

#include "check.h"

static struct stat status_of(const char *path)
{
    struct stat status;
    EQUAL(lstat(path, &status), 0);
    return status;
}

static void status_fields(void)
{
    umask(027);
    int file = make_file("f", "hello");
    EQUAL(link("f", "g"), 0);
    struct stat status;
    EQUAL(fstat(file, &status), 0);
    EQUAL(status.st_mode, S_IFREG | 0640);
    EQUAL(status.st_size, 5);
    EQUAL(status.st_nlink, 2);
    EQUAL(status.st_uid, geteuid());
    EQUAL(status.st_ino, status_of("g").st_ino);
    CHECK(status.st_ino != status_of(".").st_ino);
    EQUAL(status_of("/dev/null").st_rdev, makedev(1, 3));

    struct statx extended;
    EQUAL(statx(AT_FDCWD, "f", 0, STATX_BASIC_STATS, &extended), 0);
    EQUAL(extended.stx_mode, status.st_mode);
    EQUAL(extended.stx_size, 5);
    EQUAL(extended.stx_ino, status.st_ino);
    EQUAL(extended.stx_mtime.tv_nsec, status.st_mtim.tv_nsec);
    EQUAL(makedev(extended.stx_dev_major, extended.stx_dev_minor), status.st_dev);

    struct statvfs system;
    EQUAL(statvfs(".", &system), 0);
    EQUAL(system.f_namemax, NAME_MAX);
}

static void modes_and_times(void)
{
    int file = make_file("f", "");
    FAILS(access("f", X_OK), EACCES);
    EQUAL(chmod("f", 0751), 0);
    EQUAL(status_of("f").st_mode, S_IFREG | 0751);
    EQUAL(access("f", R_OK | X_OK), 0);
    EQUAL(utimensat(AT_FDCWD, "f", (struct timespec[]){{100, 1}, {200, 2}}, 0), 0);
    EQUAL(futimens(file, (struct timespec[]){{0, UTIME_OMIT}, {300, 3}}), 0);
    struct stat status = status_of("f");
    EQUAL(status.st_atim.tv_sec, 100);
    EQUAL(status.st_mtim.tv_sec, 300);
    EQUAL(status.st_mtim.tv_nsec, 3);
    EQUAL(write(file, "x", 1), 1);
    CHECK(status_of("f").st_mtim.tv_sec > 300);
}

static void links(void)
{
    char target[8];
    make_file("file", "text");
    EQUAL(symlink("file", "link"), 0);
    CHECK(holds("link", "text"));
    CHECK(S_ISLNK(status_of("link").st_mode));
    EQUAL(readlink("link", target, sizeof target), 4);
    EQUAL(memcmp(target, "file", 4), 0);
    EQUAL(readlink("link", target, 2), 2);
    FAILS(readlink("file", target, sizeof target), EINVAL);
    EQUAL(unlink("file"), 0);
    FAILS(access("link", F_OK), ENOENT);
    EQUAL(symlink("loop", "loop"), 0);
    FAILS(open("loop", O_RDONLY), ELOOP);
}

static void renaming(void)
{
    make_file("a", "first");
    make_file("b", "second");
    FAILS(renameat2(AT_FDCWD, "a", AT_FDCWD, "b", RENAME_NOREPLACE), EEXIST);
    EQUAL(mkdir("d", 0777), 0);
    EQUAL(renameat(AT_FDCWD, "a", open("d", O_PATH), "c"), 0);
    CHECK(holds("d/c", "first"));
    FAILS(rmdir("d"), ENOTEMPTY);
    FAILS(unlink("d"), EISDIR);
    EQUAL(rename("d/c", "b"), 0);
    CHECK(holds("b", "first"));
    EQUAL(rmdir("d"), 0);
}

static void working_directory(void)
{
    char before[PATH_MAX], after[PATH_MAX];
    int start = open(".", O_RDONLY);
    CHECK(getcwd(before, sizeof before));
    EQUAL(mkdir("d", 0777), 0);
    EQUAL(chdir("d"), 0);
    make_file("f", "inside");
    CHECK(getcwd(after, sizeof after));
    EQUAL(strcmp(after + strlen(before), "/d"), 0);
    CHECK(!getcwd(after, 2) && errno == ERANGE);
    FAILS(chdir("f"), ENOTDIR);
    EQUAL(fchdir(start), 0);
    CHECK(holds("d/f", "inside"));
}

/* The entries overflow the C library's buffer of 32 KiB. */
static void listing(void)
{
    enum {
        FILES = 300
    };
    char name[NAME_MAX + 1];
    for (int i = 1; i <= FILES; i++) {
        snprintf(name, sizeof name, "%0*d", NAME_MAX - i % 8, i);
        close(make_file(name, ""));
    }
    DIR *directory = opendir(".");
    CHECK(directory);
    for (int pass = 0; pass < 2; pass++, rewinddir(directory)) {
        long sum = 0;
        for (const struct dirent *entry; (entry = readdir(directory));) {
            if (entry->d_name[0] == '.')
                continue;
            EQUAL(entry->d_type, DT_REG);
            EQUAL(entry->d_ino, status_of(entry->d_name).st_ino);
            sum += strtol(entry->d_name, NULL, 10);
        }
        EQUAL(sum, FILES * (FILES + 1) / 2);
    }
    closedir(directory);
}

static void positions(void)
{
    for (char name[] = "a"; *name <= 'z'; ++*name)
        close(make_file(name, ""));
    DIR *directory = opendir(".");
    CHECK(directory);
    for (int i = 0; i < 10; i++)
        CHECK(readdir(directory));
    long position = telldir(directory);
    ino_t eleventh = readdir(directory)->d_ino;
    while (readdir(directory))
        continue;
    seekdir(directory, position);
    EQUAL(readdir(directory)->d_ino, eleventh);
    closedir(directory);
}

static void own_files(void)
{
    char magic[4], path[PATH_MAX] = "";
    CHECK(readlink("/proc/self/exe", path, sizeof path - 1) > 0);
    EQUAL(strcmp(basename(path), program_invocation_short_name), 0);
    EQUAL(read(open("/proc/self/exe", O_RDONLY), magic, 4), 4);
    EQUAL(memcmp(magic, "\177ELF", 4), 0);
    CHECK(read(open("/proc/self/cmdline", O_RDONLY), path, sizeof path) > 0);
    EQUAL(strcmp(path, program_invocation_name), 0);

    EQUAL(dup2(make_file("f", "text"), 50), 50);
    CHECK(holds("/proc/self/fd/50", "text"));
    CHECK(holds("/dev/fd/50", "text"));
    EQUAL(dup2(50, STDIN_FILENO), STDIN_FILENO);
    CHECK(holds("/dev/stdin", "text"));
    FAILS(open("/dev/fd/51", O_RDONLY), ENOENT);
}

static const struct test_case cases[] = {
    {status_fields, WITH_PEER, "stat and statx describe a file"},
    {modes_and_times, WITH_PEER, "modes and times can be set"},
    {links, WITH_PEER, "symbolic links are read and followed"},
    {renaming, WITH_PEER, "names are moved and removed"},
    {working_directory, WITH_PEER, "relative paths follow the working directory"},
    {listing, WITH_64_BIT_PEER, "a long directory lists every name once"},
    {positions, WITH_64_BIT_PEER, "seekdir returns to where telldir was"},
    {own_files, WITH_PEER, "/proc/self and /dev/fd mean the guest"},
};

int main(int count, char **arguments)
{
    (void)count;
    return RUN_CASES(cases, arguments);
}
