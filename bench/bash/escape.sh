# Escaping and trimming text, and building a long string.
for ((i = 0; i < 15000; i++)); do
    text="  <a href=\"page$i\">Fish and chips</a>  "
    text=${text#"${text%%[![:space:]]*}"}
    text=${text//</_}
    text=${text//\"/}
    text=${text/#?a/link}
    page+="<li>${text// and / + }</li>"$'\n'
done
page=${page//li>/item>}
echo "${#page} ${page:0:60}"
