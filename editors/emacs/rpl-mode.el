;;; rpl-mode.el --- Edit replica placement networks  -*- lexical-binding: t -*-

;; Load this from your init file.  It needs Eglot, which comes with Emacs 29, and `rpl' on the PATH.

(require 'eglot)

(define-derived-mode rpl-mode prog-mode "rpl"
  "Major mode for .rpl networks."
  (modify-syntax-entry ?# "<")
  (modify-syntax-entry ?\n ">")
  (setq-local comment-start "# ")
  (setq-local font-lock-defaults
              `(((,(regexp-opt '("node" "client" "default" "policy" "object" "server" "minimize" "budget" "units"
                                "scenario" "survive" "link" "reach")
                              'symbols)
                  . font-lock-keyword-face)
                 ("\\([[:alpha:]]+\\)[^[:space:]=]*=" 1 font-lock-variable-name-face))
                nil t)))

(add-to-list 'auto-mode-alist '("\\.rpl\\'" . rpl-mode))
(add-to-list 'eglot-server-programs '(rpl-mode "rpl" "lsp"))
(add-hook 'rpl-mode-hook #'eglot-ensure)

(provide 'rpl-mode)
