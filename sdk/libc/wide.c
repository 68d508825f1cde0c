/* newlib's towupper converts to Unicode and back, but has the conversions only if it has locales.
 */
#include <locale.h>
#include <wchar.h>

wint_t _jp2uc_l(wint_t character, struct __locale_t *locale)
{
    (void)locale;
    return character;
}

wint_t _uc2jp_l(wint_t character, struct __locale_t *locale)
{
    return _jp2uc_l(character, locale);
}
