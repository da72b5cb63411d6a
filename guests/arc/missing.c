/* What BusyBox names, and a uClibc with no network and no dynamic loader lacks. */
enum { NO_SUCH_NAME = -2 };

unsigned _dl_pagesize;

/* For init, whose messages reach the console as well. */
void syslog(void)
{
}

/* For mount, in case it is asked for NFS. */
int inet_aton(void)
{
    return 0;
}

int getaddrinfo(void)
{
    return NO_SUCH_NAME;
}

int getnameinfo(void)
{
    return NO_SUCH_NAME;
}

void freeaddrinfo(void)
{
}
