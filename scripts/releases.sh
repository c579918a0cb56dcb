# What the scripts that test against earlier releases share. Source it from the checkout.
releases=(2410ab5 12f31ef)
latest=${releases[-1]}
if [ "$(git rev-parse --is-shallow-repository)" = true ]; then
    git fetch --quiet --unshallow
fi
