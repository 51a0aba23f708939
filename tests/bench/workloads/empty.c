/* The least guest: running it measures what a run costs to start. */
int main(void)
{
    return 0;
}
