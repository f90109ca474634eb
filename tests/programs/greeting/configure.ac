AC_INIT([greeting], [1.0])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign])
# Without this, make would compare the times of files that were made within one second.
AM_MAINTAINER_MODE
AC_PROG_CC
LT_INIT

AC_ARG_WITH([word], [AS_HELP_STRING([--with-word=WORD], [what to say])], [], [with_word=hello])
AC_DEFINE_UNQUOTED([WORD], ["$with_word"], [What to say.])
AC_CHECK_HEADERS([no/such/header.h])
AC_CHECK_FUNCS([strdup no_such_function])
AC_CHECK_SIZEOF([long long])
AC_SEARCH_LIBS([cos], [m])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
