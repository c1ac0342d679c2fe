-- TeX as words, for the alternative text of an equation.

local SILENT = "left right big Big bigl bigr mathrm text textstyle displaystyle operatorname mathit begin end quad qquad"
local WORDS = {
  le = "is at most", leq = "is at most", ge = "is at least", geq = "is at least", ne = "is not", neq = "is not",
  sim = "is distributed as", approx = "is about", propto = "is proportional to", cdot = "times", mid = "given",
  sqrt = "square root of", int = "integral", prod = "product", ln = "log", infty = "infinity", pm = "plus or minus",
  bar = "mean", overline = "mean", hat = "estimated", widehat = "estimated", ldots = "and so on", dots = "and so on",
  ["="] = "equals", ["+"] = "plus", ["-"] = "minus", ["/"] = "over", ["<"] = "is less than", [">"] = "is greater than",
  ["_"] = "sub", ["^"] = "to the power", ["&"] = "",
}
for command in SILENT:gmatch("%S+") do WORDS[command] = "" end

local function fractions(tex)
  return (tex:gsub("\\[dt]?frac%s*(%b{})%s*(%b{})", function(above, below)
    return " (" .. fractions(above) .. ") over (" .. fractions(below) .. ") "
  end))
end

return function(tex)
  local said = fractions(tex):gsub("\\begin%b{}", ""):gsub("\\end%b{}", ""):gsub("\\\\", "; "):gsub("%^2", " squared ")
  said = said:gsub("\\(%a+)", function(command) return " " .. (WORDS[command] or command) .. " " end)
  said = said:gsub("\\[,;! ]", " "):gsub("[\\{}]", " ")
  said = said:gsub("[=+%-/<>_^&]", function(sign) return " " .. WORDS[sign] .. " " end)
  return (said:gsub("%s+", " "):gsub("^ ", ""):gsub(" $", ""))
end
