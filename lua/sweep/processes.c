/* Starts processes, keeps the end of what they write, and waits for the first to end. */
#include "lua/sweep/native.h"

#include "base/host_time.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* A child writes to descriptors 1, 2 and 3. The last is kept whole. */
enum { STREAMS = 3, BLOCK_SIZE = 1 << 16, STACK_SIZE = 1 << 16, MAX_CHILDREN = 1024 };

struct stream {
    char *bytes;
    size_t size, limit;
};

struct child {
    pid_t pid; /* 0 in a free place */
    double start, time_limit;
    bool timed_out;
    struct stream streams[STREAMS];
};

struct pool {
    size_t used; /* no place from here on has a child */
    struct child children[MAX_CHILDREN];
    struct pollfd pipes[MAX_CHILDREN * STREAMS];
};

struct launch {
    char **words;
    pid_t parent;
    int ends[STREAMS];
    int failure;
};

static struct pool *pool_of(lua_State *lua)
{
    return lua_touserdata(lua, lua_upvalueindex(1));
}

/*
 * It shares the parent's memory until exec. It dies with the parent, and in a group of its own it
 * does not get the terminal's Ctrl-C. posix_spawn cannot ask for the first.
 */
static int become_child(void *context)
{
    struct launch *launch = context;
    bool ok = prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == launch->parent &&
              setpgid(0, 0) == 0 && dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), 0) == 0;
    for (int i = 0; ok && i < STREAMS; i++)
        ok = dup2(launch->ends[i], i + 1) >= 0;
    if (ok)
        execvp(launch->words[0], launch->words);
    launch->failure = errno;
    _exit(127);
}

static int reap(struct pool *pool, size_t place)
{
    int status = 0;
    while (waitpid(pool->children[place].pid, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
}

static void close_pipe(struct pollfd *pipe)
{
    if (pipe->fd >= 0)
        close(pipe->fd);
    pipe->fd = -1;
}

static void release(struct pool *pool, size_t place)
{
    for (size_t i = 0; i < STREAMS; i++) {
        close_pipe(&pool->pipes[place * STREAMS + i]);
        free(pool->children[place].streams[i].bytes);
    }
    pool->children[place] = (struct child){ 0 };
}

/* From words, the bytes to keep of each output, and perhaps a limit in seconds, to a number. */
static int spawn(lua_State *lua)
{
    struct pool *pool = pool_of(lua);
    size_t limit = (size_t)luaL_checkinteger(lua, 2), place = 0;
    double time_limit = luaL_optnumber(lua, 3, 0);
    struct launch launch = { push_words(lua, 1), getpid() };
    while (place < pool->used && pool->children[place].pid)
        place++;
    if (place == MAX_CHILDREN)
        return refuse(lua, launch.words[0], "too many processes at once");
    pool->used += place == pool->used;

    struct child *child = &pool->children[place];
    *child = (struct child){ .start = host_time_seconds(), .time_limit = time_limit };
    for (size_t i = 0; i < STREAMS; i++) {
        int ends[2] = { -1, -1 };
        if (pipe2(ends, O_CLOEXEC) != 0)
            launch.failure = errno;
        pool->pipes[place * STREAMS + i] = (struct pollfd){ ends[0], POLLIN };
        launch.ends[i] = ends[1];
        child->streams[i].limit = i == STREAMS - 1 ? SIZE_MAX : limit;
    }
    _Alignas(16) char stack[STACK_SIZE];
    if (!launch.failure)
        child->pid =
            clone(become_child, stack + sizeof stack, CLONE_VM | CLONE_VFORK | SIGCHLD, &launch);
    if (child->pid < 0)
        launch.failure = errno;
    for (size_t i = 0; i < STREAMS; i++)
        close(launch.ends[i]);
    if (launch.failure) {
        if (child->pid > 0)
            reap(pool, place);
        release(pool, place);
        return refuse(lua, launch.words[0], strerror(launch.failure));
    }
    lua_pushinteger(lua, (lua_Integer)place);
    return 1;
}

static void drain(lua_State *lua, struct pollfd *pipe, struct stream *stream)
{
    char block[BLOCK_SIZE];
    ssize_t size = read(pipe->fd, block, sizeof block);
    if (size <= 0) {
        if (size == 0 || errno != EINTR)
            close_pipe(pipe);
        return;
    }
    char *grown = realloc(stream->bytes, stream->size + (size_t)size);
    if (!grown) {
        refuse(lua, "a run's output", strerror(ENOMEM));
        return;
    }
    stream->bytes = grown;
    memcpy(grown + stream->size, block, (size_t)size);
    stream->size += (size_t)size;
    if (stream->size > stream->limit) {
        memmove(grown, grown + stream->size - stream->limit, stream->limit);
        stream->size = stream->limit;
    }
}

static int push_ending(lua_State *lua, struct pool *pool, size_t place)
{
    static const char *const names[STREAMS] = { "output", "errors", "third" };
    struct child *child = &pool->children[place];
    int status = reap(pool, place);
    child->pid = 0;
    lua_pushinteger(lua, (lua_Integer)place);
    lua_newtable(lua);
    for (size_t i = 0; i < STREAMS; i++) {
        lua_pushlstring(lua, child->streams[i].bytes, child->streams[i].size);
        lua_setfield(lua, -2, names[i]);
    }
    lua_pushinteger(lua, WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
    lua_setfield(lua, -2, WIFEXITED(status) ? "status" : "signal");
    if (WIFSIGNALED(status)) {
        lua_pushstring(lua, sigabbrev_np(WTERMSIG(status)));
        lua_setfield(lua, -2, "signal_name");
    }
    lua_pushboolean(lua, child->timed_out && WIFSIGNALED(status));
    lua_setfield(lua, -2, "timed_out");
    lua_pushnumber(lua, host_time_seconds() - child->start);
    lua_setfield(lua, -2, "seconds");
    release(pool, place);
    return 2;
}

/* Gives a child's number and its ending; or nothing, after so many seconds or at a signal. */
static int wait_for_child(lua_State *lua)
{
    struct pool *pool = pool_of(lua);
    double end = host_time_seconds() + luaL_checknumber(lua, 1);
    for (;;) {
        double now = host_time_seconds(), next = end;
        for (size_t place = 0; place < pool->used; place++) {
            struct child *child = &pool->children[place];
            bool open = false;
            for (size_t i = 0; i < STREAMS; i++)
                open |= pool->pipes[place * STREAMS + i].fd >= 0;
            if (child->pid && !open)
                return push_ending(lua, pool, place);
            double deadline = child->start + child->time_limit;
            if (child->time_limit <= 0 || child->timed_out || deadline > next)
                continue;
            if (deadline > now) {
                next = deadline;
            } else {
                child->timed_out = true;
                kill(-child->pid, SIGKILL);
            }
        }
        if (now >= end ||
            poll(pool->pipes, pool->used * STREAMS, (int)((next - now) * 1e3) + 1) < 0)
            return 0;
        for (size_t i = 0; i < pool->used * STREAMS; i++)
            if (pool->pipes[i].revents)
                drain(lua, &pool->pipes[i], &pool->children[i / STREAMS].streams[i % STREAMS]);
    }
}

static int end_children(lua_State *lua)
{
    struct pool *pool = lua_touserdata(lua, 1);
    for (size_t place = 0; place < pool->used; place++) {
        if (pool->children[place].pid) {
            kill(-pool->children[place].pid, SIGKILL);
            reap(pool, place);
            release(pool, place);
        }
    }
    return 0;
}

void add_process_primitives(lua_State *lua)
{
    cpu_set_t allowed;
    bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    lua_pushinteger(lua, known ? CPU_COUNT(&allowed) : 1);
    lua_setfield(lua, -2, "processors");
    lua_pushinteger(lua, MAX_CHILDREN);
    lua_setfield(lua, -2, "most_jobs");
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    lua_pushstring(lua, host);
    lua_setfield(lua, -2, "host");

    /* The usual limit has descriptors for only some 300 children. */
    struct rlimit files;
    const rlim_t needed = (rlim_t)MAX_CHILDREN * (STREAMS + 1);
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < needed) {
        files.rlim_cur = files.rlim_max < needed ? files.rlim_max : needed;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    signal(SIGCHLD, SIG_DFL); /* if it came ignored, no child's status could be had */
    ((struct pool *)lua_newuserdatauv(lua, sizeof(struct pool), 0))->used = 0;
    lua_newtable(lua);
    lua_pushcfunction(lua, end_children);
    lua_setfield(lua, -2, "__gc");
    lua_setmetatable(lua, -2);
    luaL_setfuncs(
        lua, (const luaL_Reg[]){ { "spawn", spawn }, { "wait", wait_for_child }, { NULL, NULL } },
        1);
}
