-- HTML and LaTeX typed into Markdown, which Pandoc would pass to one format and drop from the others.
-- What has a plain meaning becomes Pandoc's own markup. The rest gets a warning that quotes it, and the build names its cell.

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do set[word] = true end
  return set
end

local function warn(source, what)
  local line = source:gsub("%s+", " "):match("^ ?(.-) ?$")
  local cut = utf8.offset(line, 50)
  io.stderr:write(("[WARNING] “%s” %s\n"):format(cut and cut <= #line and line:sub(1, cut - 1) .. "…" or line, what))
end

local function as_typed(raw)
  if raw.t == "RawBlock" then return pandoc.CodeBlock(raw.text) end
  return pandoc.Inlines(raw.text)
end

local function code(inlines) return pandoc.Code(pandoc.utils.stringify(inlines)) end

-- HTML

local TAGS = {
  sup = pandoc.Superscript, sub = pandoc.Subscript, i = pandoc.Emph, em = pandoc.Emph, cite = pandoc.Emph, var = pandoc.Emph,
  b = pandoc.Strong, strong = pandoc.Strong, u = pandoc.Underline, ins = pandoc.Underline,
  s = pandoc.Strikeout, del = pandoc.Strikeout, strike = pandoc.Strikeout, code = code, tt = code, kbd = code,
  q = function(inlines) return pandoc.Quoted("DoubleQuote", inlines) end,
}
-- Without these no word is lost. The second line's are parts of an element that has its own warning.
local HARMLESS = set_of([[p div span center font small big mark abbr nobr wbr hr br style section
  tr td th thead tbody tfoot caption col colgroup li dt dd summary figcaption source]])
local ELEMENTS = set_of([[a address article aside audio blockquote button canvas details dl embed figure footer form h1 h2 h3 h4 h5 h6
  header iframe img input label link map meta nav object ol option picture pre script select table textarea ul video
  svg g defs text title math mi mn mo mrow msub msup mfrac]])

local UNPAIRED = "has no partner within its paragraph, so it is printed as typed. Pair it, or write Markdown."

local function tag_of(element)
  if not (element.t:find("^Raw") and element.format:find("^html")) then return nil end
  local slash, name, rest = element.text:match("^%s*<(/?)(%a[%w:-]*)([^<>]*)>%s*$")
  return name and { name = name:lower(), closes = slash == "/", rest = rest }
end

local function wrapper_of(tag)
  local target = tag.name == "a" and tag.rest:match([[href%s*=%s*["']([^"'#][^"']*)["']%s*$]])
  if target then return function(inlines) return pandoc.Link(inlines, (target:gsub("&amp;", "&"))) end end
  return (tag.rest:find("=") or not tag.rest:find("%S")) and TAGS[tag.name]
end

-- Each pair of tags that has a meaning in every format, with what lies between them, as one element.
local function paired(inlines)
  if not inlines:find_if(function(each) return each.t == "RawInline" end) then return nil end
  local done, open = pandoc.Inlines({}), {}
  for _, element in ipairs(inlines) do
    local tag, last = tag_of(element), open[#open]
    if tag and tag.name == "br" then
      done:insert(pandoc.LineBreak())
    elseif tag and tag.closes and last and last.name == tag.name then
      local inside = pandoc.Inlines({ table.unpack(done, last.at + 1) })
      while #done >= last.at do done:remove() end
      done:insert(last.wrap(inside))
      open[#open] = nil
    else
      done:insert(element)
      local wrap = tag and not tag.closes and wrapper_of(tag)
      if wrap then open[#open + 1] = { name = tag.name, at = #done, wrap = wrap } end
    end
  end
  for _, lone in ipairs(open) do
    local tag, after = done[lone.at].text, done[lone.at + 1]
    warn(tag .. (after and after.t == "Str" and after.text:match("^%w*") or ""), UNPAIRED)
    done[lone.at] = pandoc.Str(tag)
  end
  return done
end

local function html(raw)
  local tag = tag_of(raw)
  if raw.text:find("^%s*<!%-%-") or raw.text:find("^%s*<style") or (tag and HARMLESS[tag.name]) then return nil end
  if tag and TAGS[tag.name] then
    warn(raw.text, UNPAIRED)
    return as_typed(raw)
  end
  if tag and tag.closes then return nil end
  -- Such as <species name>, which is no HTML at all.
  if tag and not ELEMENTS[tag.name] and not tag.rest:find("[=/]") then
    return raw.t == "RawBlock" and pandoc.Para(raw.text) or as_typed(raw)
  end
  warn(raw.text, "is HTML, which the PDF and Word files lose. Write it in Markdown.")
end

-- LaTeX

local function itself(inlines) return pandoc.Span(inlines) end
local COMMANDS = {
  textit = pandoc.Emph, emph = pandoc.Emph, textsl = pandoc.Emph, textbf = pandoc.Strong, underline = pandoc.Underline,
  textsuperscript = pandoc.Superscript, textsubscript = pandoc.Subscript, textsc = pandoc.SmallCaps, texttt = code,
  textrm = itself, textsf = itself, textnormal = itself, text = itself, mbox = itself,
  footnote = function(inlines) return pandoc.Note(pandoc.Para(inlines)) end,
}
local SIGNS = {
  pm = "±", textpm = "±", times = "×", texttimes = "×", le = "≤", leq = "≤", ge = "≥", geq = "≥", approx = "≈", sim = "∼",
  textdegree = "°", degree = "°", ldots = "…", dots = "…", textendash = "–", textemdash = "—", textmu = "µ",
  textless = "<", textgreater = ">", alpha = "α", beta = "β", gamma = "γ", delta = "δ", Delta = "Δ", epsilon = "ε",
  theta = "θ", lambda = "λ", mu = "μ", rho = "ρ", sigma = "σ", tau = "τ", phi = "φ", chi = "χ", omega = "ω",
}
local LAYOUT = set_of("newpage clearpage pagebreak noindent centering bigskip medskip smallskip FloatBarrier")
local DEFINITIONS = set_of("newcommand renewcommand providecommand def DeclareMathOperator") -- Pandoc applies them itself.
local EQUATIONS = set_of("equation displaymath align gather multline eqnarray")
local REMEDIES = {
  cite = "Cite a source as @key or [@key].", ref = "Cite a label as @tbl-name, @fig-name, @eq-name or @sec-name.",
  tab = "Write a Markdown table, or use Table.", section = "Start a heading with #.", graphics = "Write ![Caption.](images/name.png).",
}

local converted -- The whole filter, for the text within a command.

local function equation(source)
  local name, star, inside = source:match("^%s*\\begin{(%a+)(%*?)}(.*)\\end{%1%*?}%s*$")
  if not EQUATIONS[name] then return nil end
  inside = inside:gsub("\\label%b{}", ""):gsub("\\nonumber", ""):gsub("\\notag", "")
  local is_single = name == "equation" or name == "displaymath"
  local math = pandoc.Math("DisplayMath", is_single and inside or ("\\begin{%s}%s\\end{%s}"):format(name .. star, inside, name .. star))
  return pandoc.write(pandoc.Pandoc(pandoc.Plain(math)), "typst"):sub(1, 1) == "$" and math or nil
end

-- The inlines that a piece of LaTeX stands for, if it has a plain meaning.
local function meaning(source)
  local math = equation(source)
  if math then return pandoc.Inlines(math) end
  local name, rest = source:match("^%s*\\(%a+)(.*)$")
  if SIGNS[name] and not rest:gsub("^{}", ""):find("[\\{]") then return pandoc.Inlines(SIGNS[name] .. rest:gsub("^{}", "")) end
  if name == "newline" and not rest:find("%S") then return pandoc.Inlines(pandoc.LineBreak()) end
  local argument = rest and rest:match("^%s*(%b{})%s*$")
  if not argument then return nil end
  argument = argument:sub(2, -2)
  if name == "url" then return pandoc.Inlines(pandoc.Link(argument, argument)) end
  if not COMMANDS[name] then return nil end
  -- The brackets keep "1998." from starting a list, and keep a space at either end.
  local read = pandoc.read("[" .. argument:gsub("([^\\])~", "%1\u{a0}") .. "]{}", "markdown").blocks
  local inlines = pandoc.utils.blocks_to_inlines(converted(read))
  if #inlines ~= 1 or inlines[1].t ~= "Span" then return nil end
  local before, after = argument:match("^%s?"), argument:match("%s?$")
  return pandoc.Inlines(before) .. { COMMANDS[name](inlines[1].content) } .. pandoc.Inlines(after)
end

local function latex(raw)
  local name = raw.text:match("\\(%a+)")
  local words = raw.text:gsub("\\[vh]space%*?%b{}", ""):gsub("\\(%a+)", function(each) return LAYOUT[each] and "" end)
  if DEFINITIONS[name] then return {} end
  if not words:find("%S") then return raw.t == "RawInline" and pandoc.Space() or {} end
  local inlines = meaning(words)
  if inlines then return raw.t == "RawBlock" and pandoc.Para(inlines) or inlines end
  local remedy, command = "Write it in Markdown, with mathematics between $ signs, or double the backslash.", raw.text:match("\\begin{(%a+)") or name or ""
  for part, words_for_it in pairs(REMEDIES) do
    if command:find(part) then remedy = words_for_it end
  end
  warn(raw.text, "is LaTeX that cannot be set, so it is printed as typed. " .. remedy)
  return as_typed(raw)
end

local ONLY_IN = { typst = "the PDF", openxml = "Word" }

local function unconverted(raw)
  if raw.format:find("^html") then return html(raw) end
  if raw.format:find("tex$") then return latex(raw) end
  if not raw.format:find("^quarto") then
    warn(raw.text, ("is raw %s, which reaches %s. Write it in Markdown."):format(raw.format, ONLY_IN[raw.format] and ONLY_IN[raw.format] .. " alone" or "no format"))
  end
end

function converted(blocks)
  return blocks:walk({ Inlines = paired }):walk({ RawInline = unconverted, RawBlock = unconverted })
end

return function(doc)
  doc.blocks = converted(doc.blocks)
  return doc
end
