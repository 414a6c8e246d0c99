package store

type NoHook = noHook
