if vim.g.loaded_aqfp then
  return
end
vim.g.loaded_aqfp = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("aqfp: this plugin needs Neovim 0.11 or later", vim.log.levels.WARN)
  return
end

---@param path string
---@param buffer integer
---@return string?
local function verilog_or_other(path, buffer)
  return require("aqfp.filetype").detect(path, buffer)
end

---@param buffer integer
---@return string
local function verilog_or_graphviz(_, buffer)
  return require("aqfp.filetype").has_verilog(buffer) and "verilog" or "dot"
end

-- Not in ftdetect/, which is not read for a folder that joins 'runtimepath' late.
for extension, filetype in pairs({
  v = verilog_or_other,
  gv = verilog_or_graphviz,
  sv = "systemverilog",
  vg = "verilog",
  vh = "verilog",
  verilog = "verilog",
  blif = "blif",
  eblif = "blif",
  bench = "bench",
  pla = "pla",
}) do
  vim.filetype.add({ extension = { [extension] = filetype, [extension:upper()] = filetype } })
end

vim.api.nvim_create_user_command("Aqfp", function(command)
  require("aqfp.commands").run(command.fargs)
end, {
  desc = "Buffers, splitters, clocks and the schematic of an AQFP netlist",
  nargs = "+",
  complete = function(lead, line, column)
    return require("aqfp.commands").complete(lead, line:sub(1, column))
  end,
})

local group = vim.api.nvim_create_augroup("aqfp", {})

-- Autocommands, not `on_attach`, which a user's own configuration would replace.
vim.api.nvim_create_autocmd({ "LspAttach", "LspDetach" }, {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if not client or client.name ~= "aqfp" then
      return
    elseif event.event == "LspAttach" then
      require("aqfp.lenses").refresh(client, event.buf)
    else
      require("aqfp.status").forget(event.buf)
    end
  end,
})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = { "verilog", "systemverilog", "blif", "bench", "pla" },
  once = true,
  callback = function()
    vim.schedule(require("aqfp.server").warn_if_missing)
  end,
})

vim.lsp.enable("aqfp")
