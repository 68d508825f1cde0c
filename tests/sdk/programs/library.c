/* Checks the C library and the extender from inside. It prints the line of each check that fails.
 */
#include <conio.h>
#include <dirent.h>
#include <dos.h>
#include <ems.h>
#include <errno.h>
#include <io.h>
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <utime.h>
#include <xms.h>

#define CHECK(condition) ((condition) ? (void)0 : (void)printf("failed at line %d\n", __LINE__))

enum { LARGE = 100000 };

static char large[LARGE];
static bool was_constructed;

__attribute__((constructor)) static void construct(void)
{
    was_constructed = true;
}

/* It sets no file times, and its page frame is not in physical memory. */
static bool is_dosbox(void)
{
    return getenv("DOSBOX") != NULL;
}

static long size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

static void text_files_convert_line_ends_and_keep_their_places(void)
{
    char line[16];
    FILE *file = fopen("a.txt", "w");
    CHECK(fprintf(file, "one\ntwo\n%s\n", "three") == 14 && fclose(file) == 0);
    CHECK(size_of("a.txt") == 17);
    file = fopen("a.txt", "r");
    CHECK(fgets(line, sizeof line, file) && strcmp(line, "one\n") == 0 && ftell(file) == 5);
    CHECK(fread(line, 1, sizeof line, file) == 10 && fseek(file, 5, SEEK_SET) == 0);
    CHECK(fgets(line, sizeof line, file) && strcmp(line, "two\n") == 0 && fclose(file) == 0);
    file = fopen("a.txt", "ab");
    CHECK(fputs("\n", file) >= 0 && fclose(file) == 0 && size_of("a.txt") == 18);
    int handle = open("a.txt", O_RDONLY);
    CHECK(read(handle, line, 5) == 4 && setmode(handle, O_BINARY) == O_TEXT);
    CHECK(read(handle, line, 5) == 5 && line[3] == '\r' && close(handle) == 0);
    CHECK(open("a.txt", O_CREAT | O_EXCL | O_WRONLY, 0) < 0 && errno == EEXIST);
}

static void directories_are_made_listed_and_removed(void)
{
    char path[80];
    struct stat status;
    CHECK(mkdir("sub", 0) == 0 && rename("a.txt", "sub/b.txt") == 0);
    CHECK(!fopen("a.txt", "r") && errno == ENOENT);
    DIR *directory = opendir("sub");
    int count = 0;
    for (struct dirent *entry; directory && (entry = readdir(directory));)
        count += strcmp(entry->d_name, "B.TXT") == 0 && entry->d_type == DT_REG;
    CHECK(count == 1 && closedir(directory) == 0);
    CHECK(chdir("sub") == 0 && strcmp(getcwd(path, sizeof path), "C:\\SUB") == 0);
    CHECK(utime("b.txt", &(struct utimbuf){.modtime = 762525000}) == 0);
    CHECK(stat("b.txt", &status) == 0 && (status.st_mtime == 762525000 || is_dosbox()));
    CHECK(remove("b.txt") == 0 && chdir("..") == 0 && rmdir("sub") == 0);
    FILE *temporary = tmpfile();
    CHECK(temporary && fputc('x', temporary) == 'x' && fclose(temporary) == 0);
}

static void dos_takes_flat_pointers(void)
{
    memset(large, 'x', LARGE);
    union REGS regs = {.x = {.eax = 0x3C00, .edx = (unsigned)"big.dat"}};
    unsigned handle = intdos(&regs, &regs) & UINT16_MAX;
    regs = (union REGS){.x = {.eax = 0x4000, .ebx = handle, .ecx = LARGE, .edx = (unsigned)large}};
    CHECK(intdos(&regs, &regs) == LARGE && !regs.x.cflag && close((int)handle) == 0);
    struct find_t found;
    CHECK(_dos_findfirst("b*.dat", 0, &found) == 0 && found.size == LARGE);
    regs = (union REGS){.x = {.eax = 0x4100, .edx = (unsigned)"big.dat"}};
    CHECK(intdos(&regs, &regs) && !regs.x.cflag);
    regs = (union REGS){.x = {.eax = 0x4100, .edx = (unsigned)"big.dat"}};
    CHECK((intdos(&regs, &regs) & UINT16_MAX) == 2 && regs.x.cflag);
    regs.h.ah = 0x0F;
    int386(0x10, &regs, &regs);
    CHECK(regs.h.ah == 80 && *(uint16_t *)real_memory(0x40, 0x4A) == 80);
}

static volatile int ticks;

static bool count_tick(void)
{
    ticks++;
    return true;
}

static void add_one(RealRegisters *regs)
{
    regs->bx++;
}

static void handlers_run_in_both_modes(void)
{
    /* STI; HLT; HLT; RETF, which waits in real mode. And CALL FAR [0]; RETF. */
    static const uint8_t code[] = {0,    0,    0,    0,    0xFB, 0xF4, 0xF4,
                                   0xCB, 0x2E, 0xFF, 0x1E, 0,    0,    0xCB};
    uint16_t segment = real_allocate(sizeof code);
    memcpy(real_memory(segment, 0), code, sizeof code);
    CHECK(interrupt_hook(8, count_tick));
    while (ticks < 1)
        continue;
    int before = ticks;
    CHECK(real_far_call((RealPointer){4, segment}, &(RealRegisters){0}) && ticks > before);

    RealRegisters regs = {.bx = 41};
    CHECK(real_callback(add_one, RETURNS_FAR, real_memory(segment, 0)));
    CHECK(real_far_call((RealPointer){8, segment}, &regs) && regs.bx == 42);
    RealPointer handler;
    CHECK(real_callback(add_one, RETURNS_FROM_INTERRUPT, &handler) &&
          real_set_vector(0x60, handler));
    CHECK(real_interrupt(0x60, &regs) && regs.bx == 43);
    real_free(segment);
}

static void memory_managers_keep_data(void)
{
    unsigned handle;
    char *frame = ems_frame();
    if (frame && !is_dosbox()) {
        CHECK(ems_allocate(1, &handle) == 0 && ems_map(handle, 0, 0) == 0);
        frame[7] = 'E';
        CHECK(ems_map(handle, 0, 1) == 0 && frame[EMS_PAGE_BYTES + 7] == 'E');
        CHECK(ems_release(handle) == 0 && ems_map(handle, 0, 0) != 0);
    }
    unsigned largest, total;
    if (xms_version() && xms_free_kib(&largest, &total) == 0 && largest >= 100) {
        large[LARGE - 1] = 'X';
        CHECK(xms_allocate(100, &handle) == 0 && xms_write(handle, 2, large, LARGE) == 0);
        CHECK(xms_read(handle, LARGE, large, 2) == 0 && large[1] == 'X' &&
              xms_release(handle) == 0);
    }
}

static void numbers_are_right(void)
{
    char text[80];
    volatile long long wide = -0x123456789ABCDEFLL;
    volatile double two = 2;
    snprintf(text, sizeof text, "%lld %lld %lld %.6f %g", wide / 1000, wide % 0x100000001LL,
             wide / 0x100000001LL, pow(two, 0.5) * sin(M_PI / two), strtod("1e-3", NULL));
    CHECK(strcmp(text, "-81985529216486 -2290649224 -19088743 1.414214 0.001") == 0);
    snprintf(text, sizeof text, "%.0f %.2Lf %.2g", ldexp(two, 179), two / 3.0L, two + 103);
    CHECK(strcmp(text, "1532495540865888858358347027150309183618739122183602176 "
                       "0.67 1e+02") == 0);
    jmp_buf place;
    int value = setjmp(place);
    if (value == 0)
        longjmp(place, 0);
    CHECK(value == 1 && time(NULL) > 762525000);
}

int main(int count, char **arguments)
{
    CHECK(was_constructed && getenv("COMSPEC"));
    text_files_convert_line_ends_and_keep_their_places();
    directories_are_made_listed_and_removed();
    dos_takes_flat_pointers();
    handlers_run_in_both_modes();
    memory_managers_keep_data();
    numbers_are_right();
    for (int i = 1; i < count; i++)
        printf("[%s]", arguments[i]);
    puts("done");
    return 7;
}
