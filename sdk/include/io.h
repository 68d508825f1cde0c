/* Where DOS compilers declare the functions on handles. */
#include <fcntl.h>
#include <unistd.h>
