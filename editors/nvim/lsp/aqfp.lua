---@type vim.lsp.Config
return {
  cmd = { "aqfp", "lsp" },
  filetypes = { "verilog", "blif", "bench" },
  root_markers = { "aqfp.toml", ".git" },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ["aqfp/status"] = function(_, status)
      require("aqfp.status").receive(status)
    end,
    ["workspace/codeLens/refresh"] = function(_, _, context)
      require("aqfp.lenses").refresh_all(context.client_id)
      return vim.NIL
    end,
  },
  commands = {
    ["aqfp.compareClocks"] = function(command, context)
      require("aqfp.commands").run_lens(command, context.bufnr)
    end,
    ["aqfp.applyAction"] = function(command, context)
      require("aqfp.commands").run_lens(command, context.bufnr)
    end,
  },
}
