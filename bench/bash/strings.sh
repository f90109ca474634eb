# Replacing, slicing and appending.
line='the quick brown fox jumps over the lazy dog'
for ((i = 0; i < 50000; i++)); do
    slug=${line// /-}
    slug=${slug//[aeiou]/}
    text+=${slug:i % 20:3}
    [[ $slug == *fx* ]] && text+=,
done
echo "${#text} ${text:1000:20}"
