/*
 * The seccomp filter. Any other call fails with ENOSYS, so that a newer C library falls back on
 * the calls listed here. The kernel compiles the filter at every start, so it is kept short.
 */
#include "host/sandbox/filter.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef __x86_64__
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#else
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#endif

#define CALLS(...) ((const short[]){__VA_ARGS__, END})
#define REFUSE (SECCOMP_RET_ERRNO | ENOSYS)

enum {
    END = -1,
    WORD_BITS = 32,
    WORD_SHIFT = 5,
    WORDS = 15, /* Calls that are newer than this file lie past them. */
    MOST_INSTRUCTIONS = 128,
    /* The C library's own headers lack these, though its later versions use them. */
    GET_TERMIOS2 = (int)0x802C542A,
    SET_TERMIOS2 = 0x402C542B,
    SET_TERMIOS2_WHEN_DRAINED = 0x402C542C,
};

/* clang-format off */
static const short *const for_any_run = CALLS(
    SYS_read, SYS_write, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_lseek, SYS_ftruncate,
    SYS_close, SYS_ppoll, SYS_pselect6,

    SYS_openat, SYS_fstat, SYS_newfstatat, SYS_statx, SYS_fstatfs, SYS_faccessat, SYS_getdents64,
    SYS_readlinkat, SYS_getcwd, SYS_mkdirat, SYS_unlinkat, SYS_renameat, SYS_renameat2,
    SYS_fchmod, SYS_utimensat,

    SYS_brk, SYS_munmap, SYS_mremap, SYS_madvise, SYS_mincore, SYS_futex, SYS_getrandom,

    SYS_clock_gettime, SYS_gettimeofday, SYS_clock_nanosleep, SYS_setitimer, SYS_getrusage,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_restart_syscall,
    SYS_getpid, SYS_gettid, SYS_getpgid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
#ifdef __x86_64__
    SYS_poll, SYS_access, SYS_readlink, SYS_mkdir, SYS_rmdir, SYS_alarm, SYS_getpgrp,
#endif
    SYS_exit_group);

static const short *const for_listening = CALLS(
    SYS_socket, SYS_setsockopt, SYS_bind, SYS_listen, SYS_getsockname, SYS_accept4, SYS_sendto,
    SYS_recvfrom);

/* What graphics drivers call cannot be listed, so a run with a window loses only these. */
static const short *const never_for_a_window = CALLS(
    SYS_execve, SYS_execveat, SYS_ptrace, SYS_process_vm_readv, SYS_process_vm_writev,
    SYS_pidfd_getfd, SYS_mount, SYS_umount2, SYS_pivot_root, SYS_chroot, SYS_unshare, SYS_setns,
    SYS_fsopen, SYS_open_tree, SYS_open_by_handle_at, SYS_init_module, SYS_finit_module,
    SYS_delete_module, SYS_kexec_load, SYS_kexec_file_load, SYS_reboot, SYS_bpf,
    SYS_perf_event_open, SYS_userfaultfd, SYS_io_uring_setup, SYS_keyctl, SYS_add_key,
    SYS_request_key);
/* clang-format on */

typedef struct {
    struct sock_filter code[MOST_INSTRUCTIONS];
    uint16_t length;
} Filter;

static void add(Filter *filter, uint16_t operation, uint32_t constant)
{
    filter->code[filter->length++] = (struct sock_filter)BPF_STMT(operation, constant);
}

/* The two counts are of instructions to skip. */
static void add_jump(Filter *filter, uint16_t test, uint32_t constant, size_t if_so, size_t if_not)
{
    filter->code[filter->length++] =
        (struct sock_filter)BPF_JUMP(BPF_JMP | test, constant, (uint8_t)if_so, (uint8_t)if_not);
}

static void load(Filter *filter, size_t field)
{
    add(filter, BPF_LD | BPF_W | BPF_ABS, (uint32_t)field);
}

static void load_argument(Filter *filter, unsigned index)
{
    load(filter, offsetof(struct seccomp_data, args) + index * sizeof(uint64_t));
}

/* Allows a call if one of its arguments is among `values`. Other calls pass on. */
static void allow_with(Filter *filter, int call, unsigned argument, const int *values, size_t count)
{
    add_jump(filter, BPF_JEQ, call, 0, count + 3);
    load_argument(filter, argument);
    for (size_t i = 0; i < count; i++)
        add_jump(filter, BPF_JEQ, values[i], count - i, 0);
    add(filter, BPF_RET, REFUSE);
    add(filter, BPF_RET, SECCOMP_RET_ALLOW);
}

static void allow_mappings_unless_writable_and_executable(Filter *filter)
{
    const unsigned protection = 2;
    add_jump(filter, BPF_JEQ, SYS_mmap, 1, 0);
    add_jump(filter, BPF_JEQ, SYS_mprotect, 0, 5);
    load_argument(filter, protection);
    add_jump(filter, BPF_JSET, PROT_WRITE, 0, 2);
    add_jump(filter, BPF_JSET, PROT_EXEC, 0, 1);
    add(filter, BPF_RET, REFUSE);
    add(filter, BPF_RET, SECCOMP_RET_ALLOW);
}

static void allow_calls_by_their_arguments(Filter *filter)
{
    static const int requests[] = {TCGETS,       TCSETS,       TCSETSW,
                                   TIOCGPGRP,    TIOCGWINSZ,   FIONREAD,
                                   GET_TERMIOS2, SET_TERMIOS2, SET_TERMIOS2_WHEN_DRAINED};
    static const int commands[] = {F_OFD_GETLK, F_OFD_SETLK, F_GETFL, F_SETFD, F_DUPFD_CLOEXEC};
    allow_with(filter, SYS_ioctl, 1, requests, COUNT_OF(requests));
    allow_with(filter, SYS_fcntl, 1, commands, COUNT_OF(commands));
    allow_with(filter, SYS_kill, 1, (int[]){SIGTSTP}, 1);
    allow_with(filter, SYS_tgkill, 0, (int[]){getpid()}, 1);
    allow_mappings_unless_writable_and_executable(filter);
}

/* Looks the call's number up in a map of bits, which is shorter than a test for each. */
static void allow_those_in(Filter *filter, const uint32_t map[WORDS])
{
    add(filter, BPF_ALU | BPF_RSH, WORD_SHIFT);
    add(filter, BPF_LDX | BPF_IMM, 0);
    for (unsigned word = 0; word < WORDS; word++) {
        if (map[word]) {
            add_jump(filter, BPF_JEQ, word, 0, 1);
            add(filter, BPF_LDX | BPF_IMM, map[word]);
        }
    }
    add(filter, BPF_STX, 0);
    load(filter, offsetof(struct seccomp_data, nr));
    add(filter, BPF_ALU | BPF_AND, WORD_BITS - 1);
    add(filter, BPF_MISC | BPF_TAX, 0);
    add(filter, BPF_LD | BPF_MEM, 0);
    add(filter, BPF_ALU | BPF_RSH | BPF_X, 0);
    add_jump(filter, BPF_JSET, 1, 1, 0);
    add(filter, BPF_RET, REFUSE);
    add(filter, BPF_RET, SECCOMP_RET_ALLOW);
}

static void toggle(uint32_t map[WORDS], const short *calls)
{
    for (; *calls != END; calls++)
        map[*calls / WORD_BITS] ^= 1U << *calls % WORD_BITS;
}

bool filter_system_calls(SandboxNeeds needs)
{
    Filter filter = {.length = 0};
    load(&filter, offsetof(struct seccomp_data, arch));
    add_jump(&filter, BPF_JEQ, OWN_ARCHITECTURE, 1, 0);
    add(&filter, BPF_RET, SECCOMP_RET_KILL_PROCESS);
    load(&filter, offsetof(struct seccomp_data, nr));

    uint32_t map[WORDS] = {0};
    if (needs.opens_window) {
        memset(map, UINT8_MAX, sizeof map);
        toggle(map, never_for_a_window);
    } else {
        allow_calls_by_their_arguments(&filter);
        toggle(map, for_any_run);
        if (needs.listens)
            toggle(map, for_listening);
    }
    allow_those_in(&filter, map);

    /* Without SPEC_ALLOW, kernels before 5.16 slow the process with mitigations of their own. */
    const unsigned flags = SECCOMP_FILTER_FLAG_TSYNC | SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    struct sock_fprog program = {filter.length, filter.code};
    return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program) == 0;
}
