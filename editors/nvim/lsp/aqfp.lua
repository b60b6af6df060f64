local REFRESH_LENSES = "workspace/codeLens/refresh"

---@param command lsp.Command
---@param context { bufnr: integer }
local function run_lens(command, context)
  require("aqfp.commands").run_lens(command, context.bufnr)
end

---@type vim.lsp.Config
return {
  cmd = { "aqfp", "lsp" },
  filetypes = { "verilog", "systemverilog", "blif", "bench", "pla" },
  root_markers = { "aqfp.toml", ".git" },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ["aqfp/status"] = function(_, status, context)
      require("aqfp.status").receive(status, context.client_id)
    end,
    ["textDocument/publishDiagnostics"] = function(failure, params, context)
      require("aqfp.unnamed").on_diagnostics(failure, params, context)
    end,
    -- Neovim's own handler, in the releases that have one.
    [REFRESH_LENSES] = vim.lsp.handlers[REFRESH_LENSES] or function(_, _, context)
      require("aqfp.lenses").refresh_all(context.client_id)
      return vim.NIL
    end,
  },
  commands = { ["aqfp.compareClocks"] = run_lens, ["aqfp.applyAction"] = run_lens },
}
