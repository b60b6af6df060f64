-- Finds, asks and restarts the language server.
local M = {}

local RESTART_TIMEOUT_MS = 2000

M.INSTALL_ADVICE = "Run `cargo install --locked --path .` in the aqfp-lsp repository, "
  .. "or name the program with vim.lsp.config('aqfp', { cmd = { '/path/to/aqfp', 'lsp' } })."

--- The place that a command acts on.
---@class aqfp.Target
---@field client vim.lsp.Client
---@field buffer integer
---@field encoding "utf-8"|"utf-16"|"utf-32"
---@field uri string
---@field position? lsp.Position

---@param message string
function M.warn(message)
  vim.notify("aqfp: " .. message, vim.log.levels.WARN)
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ name = "aqfp", bufnr = buffer })[1]
end

---@param buffer integer
---@return aqfp.Target? target Its top module, unless no server is attached.
function M.target(buffer)
  local client = M.client(buffer)
  if not client then
    return nil
  end
  local encoding = client.offset_encoding --[[@as "utf-8"|"utf-16"|"utf-32"]]
  return { client = client, buffer = buffer, encoding = encoding, uri = vim.uri_from_bufnr(buffer) }
end

---@return string? program Nil if the configuration starts the server with a function.
function M.program()
  local configs = vim.lsp.config --[[@as table<string, vim.lsp.Config>]]
  local cmd = configs.aqfp.cmd
  return type(cmd) == "table" and cmd[1] or nil
end

---@return boolean is_missing
function M.warn_if_missing()
  local program = M.program()
  if not program or vim.fn.executable(program) == 1 then
    return false
  end
  M.warn(("the server `%s` was not found. %s"):format(program, M.INSTALL_ADVICE))
  return true
end

---@param target aqfp.Target
---@return table
function M.params(target)
  return { textDocument = { uri = target.uri }, position = target.position }
end

--- Calls `on_result` unless the server refuses, which is reported.
---@param target aqfp.Target
---@param method string
---@param params table
---@param on_result? fun(result: any)
function M.request(target, method, params, on_result)
  target.client:request(method, params, function(failure, result)
    if failure then
      M.warn(failure.message)
    elseif on_result then
      on_result(result)
    end
  end, target.buffer)
end

--- Gives a function that applies an edit, unless the buffer has changed since this call.
---@param target aqfp.Target
---@return fun(edit: lsp.WorkspaceEdit)
function M.guarded_editor(target)
  local tick = vim.b[target.buffer].changedtick
  return function(edit)
    if vim.api.nvim_buf_is_loaded(target.buffer) and vim.b[target.buffer].changedtick == tick then
      vim.lsp.util.apply_workspace_edit(edit, target.encoding)
    else
      M.warn("the netlist has changed meanwhile, so nothing was applied")
    end
  end
end

function M.restart()
  if M.warn_if_missing() then
    return
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = "aqfp" })) do
    client:stop()
    local has_exited = vim.wait(RESTART_TIMEOUT_MS, function()
      return vim.lsp.get_client_by_id(client.id) == nil
    end)
    if not has_exited then
      client:stop(true)
    end
  end
  vim.lsp.enable("aqfp")
  -- Early releases of 0.11 attach only to buffers that are opened later.
  vim.cmd.doautoall("nvim.lsp.enable FileType")
end

return M
