/* Reading directories. Names are DOS's short ones, in capitals. */
#ifndef _SYS_DIRENT_H_
#define _SYS_DIRENT_H_

enum { DT_DIR = 4, DT_REG = 8 };

struct dirent {
    unsigned char d_type;
    char d_name[13];
};

typedef struct Directory DIR;

#endif
