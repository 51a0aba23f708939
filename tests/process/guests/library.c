/* A shared library that the guest `plugin` loads. */
int library_step(const int *by);

static __thread int total = 100;

int library_step(const int *by)
{
    return total += *by;
}
