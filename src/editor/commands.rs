//! What keys can be bound to.

macro_rules! commands {
    ($($command:ident $name:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Command {
            $($command,)*
        }

        const ALL: &[Command] = &[$(Command::$command),*];
        const NAMES: &str = concat!($($name, " "),*);
    };
}

commands! {
    Abort "abort" AcceptLine "accept-line" AliasExpandLine "alias-expand-line" BackwardByte "backward-byte"
    BackwardChar "backward-char" BackwardDeleteChar "backward-delete-char" BackwardKillLine "backward-kill-line"
    BackwardKillWord "backward-kill-word" BackwardWord "backward-word" BeginningOfHistory "beginning-of-history"
    BeginningOfLine "beginning-of-line" Paste "bracketed-paste-begin" CallMacro "call-last-kbd-macro"
    CapitalizeWord "capitalize-word" CharacterSearch "character-search"
    CharacterSearchBackward "character-search-backward" ClearDisplay "clear-display" ClearScreen "clear-screen"
    Complete "complete" CompleteCommand "complete-command" CompleteFilename "complete-filename"
    CompleteHostname "complete-hostname" CompleteIntoBraces "complete-into-braces"
    CompleteUsername "complete-username" CompleteVariable "complete-variable" CopyBackwardWord "copy-backward-word"
    CopyForwardWord "copy-forward-word" CopyRegion "copy-region-as-kill" DabbrevExpand "dabbrev-expand"
    DeleteChar "delete-char" DeleteCharOrList "delete-char-or-list" DeleteSpace "delete-horizontal-space"
    DigitArgument "digit-argument" DisplayVersion "display-shell-version" DoLowercase "do-lowercase-version"
    DowncaseWord "downcase-word" DumpFunctions "dump-functions" DumpMacros "dump-macros"
    DumpVariables "dump-variables" CompleteHistory "dynamic-complete-history"
    EditAndExecute "edit-and-execute-command" EmacsEditingMode "emacs-editing-mode" EndMacro "end-kbd-macro"
    EndOfHistory "end-of-history" EndOfLine "end-of-line" ExchangePointAndMark "exchange-point-and-mark"
    FetchHistory "fetch-history" ForwardBackwardDeleteChar "forward-backward-delete-char" ForwardByte "forward-byte"
    ForwardChar "forward-char" ForwardSearch "forward-search-history" ForwardWord "forward-word"
    GlobComplete "glob-complete-word" GlobExpand "glob-expand-word" GlobList "glob-list-expansions"
    HistoryAndAliasExpandLine "history-and-alias-expand-line" HistoryExpandLine "history-expand-line"
    PrefixSearchBackward "history-search-backward" PrefixSearchForward "history-search-forward"
    SubstringSearchBackward "history-substring-search-backward"
    SubstringSearchForward "history-substring-search-forward" InsertComment "insert-comment"
    InsertCompletions "insert-completions" InsertLastArgument "insert-last-argument" KillLine "kill-line"
    KillRegion "kill-region" KillWholeLine "kill-whole-line" KillWord "kill-word" MagicSpace "magic-space"
    MenuComplete "menu-complete" MenuCompleteBackward "menu-complete-backward" NextHistory "next-history"
    NextScreenLine "next-screen-line" AskSearchForward "non-incremental-forward-search-history"
    SearchForwardAgain "non-incremental-forward-search-history-again"
    AskSearchBackward "non-incremental-reverse-search-history"
    SearchBackwardAgain "non-incremental-reverse-search-history-again" OldMenuComplete "old-menu-complete"
    OperateAndGetNext "operate-and-get-next" OverwriteMode "overwrite-mode"
    ListCommands "possible-command-completions" ListCompletions "possible-completions"
    ListFilenames "possible-filename-completions" ListHostnames "possible-hostname-completions"
    ListUsernames "possible-username-completions" ListVariables "possible-variable-completions"
    PreviousHistory "previous-history" PreviousScreenLine "previous-screen-line" PrintMacro "print-last-kbd-macro"
    QuotedInsert "quoted-insert" RereadInitFile "re-read-init-file" RedrawLine "redraw-current-line"
    ReverseSearch "reverse-search-history" RevertLine "revert-line" SelfInsert "self-insert" SetMark "set-mark"
    ShellBackwardKillWord "shell-backward-kill-word" ShellBackwardWord "shell-backward-word"
    ShellExpandLine "shell-expand-line" ShellForwardWord "shell-forward-word" ShellKillWord "shell-kill-word"
    ShellTransposeWords "shell-transpose-words" SkipCsiSequence "skip-csi-sequence"
    SpellCorrectWord "spell-correct-word" StartMacro "start-kbd-macro" TabInsert "tab-insert"
    TildeExpand "tilde-expand" TransposeChars "transpose-chars" TransposeWords "transpose-words" Undo "undo"
    UniversalArgument "universal-argument" FilenameRubout "unix-filename-rubout" LineDiscard "unix-line-discard"
    WordRubout "unix-word-rubout" UpcaseWord "upcase-word" ViAppendEol "vi-append-eol" ViAppend "vi-append-mode"
    ViArgDigit "vi-arg-digit" ViBackToIndent "vi-back-to-indent" ViBackwardBigword "vi-backward-bigword"
    ViBackwardWord "vi-backward-word" ViChangeCase "vi-change-case" ViChangeChar "vi-change-char"
    ViChangeTo "vi-change-to" ViCharSearch "vi-char-search" ViColumn "vi-column" ViComplete "vi-complete"
    ViDelete "vi-delete" ViDeleteTo "vi-delete-to" ViEditAndExecute "vi-edit-and-execute-command"
    ViEditingMode "vi-editing-mode" ViEndBigword "vi-end-bigword" ViEndWord "vi-end-word" ViEofMaybe "vi-eof-maybe"
    ViFetchHistory "vi-fetch-history" ViFirstPrint "vi-first-print" ViForwardBigword "vi-forward-bigword"
    ViForwardWord "vi-forward-word" ViGotoMark "vi-goto-mark" ViInsertBeg "vi-insert-beg"
    ViInsert "vi-insertion-mode" ViMatch "vi-match" ViMovementMode "vi-movement-mode" ViNextWord "vi-next-word"
    ViPrevWord "vi-prev-word" ViPut "vi-put" ViRedo "vi-redo" ViReplace "vi-replace" ViRubout "vi-rubout"
    ViSearch "vi-search" ViSearchAgain "vi-search-again" ViSetMark "vi-set-mark" ViSubst "vi-subst"
    ViTildeExpand "vi-tilde-expand" ViUndo "vi-undo" ViWordRubout "vi-unix-word-rubout" ViYankArg "vi-yank-arg"
    ViYankPop "vi-yank-pop" ViYankTo "vi-yank-to" Yank "yank" YankLastArg "yank-last-arg" YankNthArg "yank-nth-arg"
    YankPop "yank-pop"
}

impl Command {
    /// In order of their names.
    pub fn all() -> impl Iterator<Item = (Command, &'static [u8])> {
        ALL.iter().copied().zip(text::bytes::words(NAMES.as_bytes()))
    }

    pub fn named(name: &[u8]) -> Option<Command> {
        text::bytes::index_among(&name.to_ascii_lowercase(), NAMES).map(|index| ALL[index])
    }
}
