using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

/// <summary>
/// Turns a formula into postfix instructions by recursive descent. Only nesting recurses; a long sum or product is a loop.
/// <code>
/// relation    = sum { (&lt;= | &gt;= | =) sum }
/// condition   = conjunction { or conjunction }
/// conjunction = negation { and negation }
/// negation    = { not } ( name (= | !=) text | sum { (&lt; | &lt;= | &gt; | &gt;= | = | !=) sum } )
/// sum         = product { (+ | -) product }
/// product     = signed { (* | /) signed }
/// signed      = (+ | -) signed | operand [ superscript | ^ signed ]
/// operand     = number | name | name ( condition { , condition } ) | ( condition )
/// </code>
/// No word is reserved: and, or and not are operators only where a name could not stand.
/// </summary>
internal sealed class FormulaParser
{
    public const int MaxLength = 1_000_000;
    public const int MaxNesting = 200;

    private readonly FormulaScanner scanner;
    private readonly Scope scope;
    private readonly List<Instruction> code = [];
    private int nesting;
    private bool hasCompared;

    /// <summary>Where the right side of the latest = or != of a condition begins. An unknown name there may be meant as text.</summary>
    private int afterEquals = -1;

    /// <param name="text">The formula.</param>
    /// <param name="scope">What its names stand for.</param>
    /// <param name="subject">What it is to the user, such as "the formula".</param>
    public FormulaParser(string text, Scope scope, string subject)
    {
        scanner = text.Length <= MaxLength
            ? new(text, subject)
            : throw new InputException($"There are {text.Length} characters in {subject}, and the limit is {MaxLength}.");
        this.scope = scope;
    }

    public Formula ParseFormula()
    {
        var formula = Side();
        return scanner.Next.Kind == TokenKind.End ? formula : throw Unexpected();
    }

    public Formula ParseCondition()
    {
        var first = scanner.Next;
        Condition();
        return scanner.Next.Kind == TokenKind.End ? new(code.ToArray(), scanner.TextFrom(first)) : throw Unexpected();
    }

    public (Formula[] Sides, Comparison[] Signs) ParseRelation()
    {
        List<Formula> sides = [Side()];
        List<Comparison> signs = [];
        while (scanner.Next.Text is "<" or "<=" or ">" or ">=" or "=")
        {
            hasCompared = true;
            signs.Add(scanner.Take().Text[0] switch { '<' => Comparison.AtMost, '>' => Comparison.AtLeast, _ => Comparison.Equal });
            sides.Add(Side());
        }

        return scanner.Next.Kind == TokenKind.End ? ([.. sides], [.. signs]) : throw Unexpected();
    }

    private static bool IsSign(Token token) => token.Text is "<" or "<=" or ">" or ">=" or "=" or "!=";

    private static bool IsWord(Token token, string word) => token.Text.Equals(word, StringComparison.OrdinalIgnoreCase);

    private Formula Side()
    {
        var first = scanner.Next;
        code.Clear();
        Sum();
        return new(code.ToArray(), scanner.TextFrom(first));
    }

    private void Condition() => Joined("or", () => Joined("and", Negation));

    private void Joined(string word, Action parse)
    {
        parse();
        while (IsWord(scanner.Next, word))
        {
            scanner.Take();
            parse();
            code.Add(new(Operation.CallWithTwo, Function: Function.ByName[word]));
        }
    }

    private void Negation()
    {
        bool IsOperator() => IsWord(scanner.Next, "not") && scanner.Peek() switch
        {
            { Kind: TokenKind.Number or TokenKind.Text } or { Text: "(" } => true,
            { Kind: TokenKind.Name } after => !IsWord(after, "and") && !IsWord(after, "or"),
            { Text: "-" or "+" } => !scope.Knows(scanner.Next.Text) && scope.Outputs is null,
            _ => false,
        };

        int count = 0;
        for (; IsOperator(); count++)
        {
            scanner.Take();
        }

        Comparisons();
        code.AddRange(Enumerable.Repeat(new Instruction(Operation.CallWithOne, Function: Function.ByName["not"]), count));
    }

    /// <summary>A chain such as a &lt; x &lt; b means a &lt; x and x &lt; b.</summary>
    private void Comparisons()
    {
        if (scanner.Next.Kind is TokenKind.Name or TokenKind.Text && scanner.Peek() is { Text: "=" or "!=" }
            && (scanner.Next.Kind, scanner.Peek(2).Kind) is (TokenKind.Name, TokenKind.Text) or (TokenKind.Text, TokenKind.Name))
        {
            TestOfText(scanner.Take(), scanner.Take(), scanner.Take());
            return;
        }

        Sum();
        for (Instruction[]? middle = null; IsSign(scanner.Next);)
        {
            var sign = scanner.Take();
            afterEquals = sign.Text is "=" or "!=" ? scanner.Next.Offset : -1;
            Append(middle, sign);
            int start = code.Count;
            Sum();
            Instruction[] right = IsSign(scanner.Next) ? [.. code[start..]] : [];
            code.Add(new(Operation.CallWithTwo, Function: Function.ByName[sign.Text]));
            if (middle is not null)
            {
                code.Add(new(Operation.CallWithTwo, Function: Function.ByName["and"]));
            }

            middle = right;
        }
    }

    private void TestOfText(Token left, Token sign, Token right)
    {
        var (name, text) = left.Kind == TokenKind.Name ? (left, right) : (right, left);
        string test = CompoundName.Test(name.Text, text.Text[1..^1]);
        Append(scope.Knows(test) ? scope.Resolve(test)!.Value.Span : throw scanner.Error(name, WhyNoText(name)), name);
        if (sign.Text == "!=")
        {
            code.Add(new(Operation.CallWithOne, Function: Function.ByName["not"]));
        }
    }

    private string WhyNoText(Token name) =>
        scope.Knows(name.Text) ? $"{name} is a number, so it cannot be compared with text." : WhyUnknown(name);

    private void Sum()
    {
        Product();
        while (scanner.Next.Text is "+" or "-")
        {
            var operation = scanner.Take().Text == "+" ? Operation.Add : Operation.Subtract;
            Product();
            code.Add(new(operation));
        }
    }

    private void Product()
    {
        Signed();
        while (scanner.Next.Text is "*" or "/")
        {
            var operation = scanner.Take().Text == "*" ? Operation.Multiply : Operation.Divide;
            Signed();
            code.Add(new(operation));
        }
    }

    private void Signed()
    {
        if (nesting++ > MaxNesting)
        {
            throw scanner.Error(scanner.Next, $"brackets, signs and powers may be nested at most {MaxNesting} deep.");
        }

        if (scanner.TakeIf("-"))
        {
            Signed();
            code.Add(new(Operation.Negate));
        }
        else if (scanner.TakeIf("+"))
        {
            Signed();
        }
        else
        {
            Operand();
            if (scanner.Next.Kind == TokenKind.Superscript)
            {
                code.Add(Number(scanner.Next, FormulaScanner.Lower(scanner.Take())));
                code.Add(new(Operation.Power));
            }
            else if (scanner.TakeIf("^"))
            {
                Signed();
                code.Add(new(Operation.Power));
            }
        }

        nesting--;
    }

    private void Operand()
    {
        var token = scanner.Take();
        switch (token)
        {
            case { Kind: TokenKind.Number } when scope.Columns is not null && scanner.DateAt(token) is { } date
                && scope.Columns.DayOf(date) is { } day:
                code.Add(new(Operation.Constant, day));
                while (scanner.Next.Offset < token.Offset + date.Length)
                {
                    scanner.Take();
                }

                break;
            case { Kind: TokenKind.Text } when scope.Columns?.DayOf(token.Text[1..^1]) is { } day:
                code.Add(new(Operation.Constant, day));
                break;
            case { Kind: TokenKind.Number }:
                code.Add(Number(token, token.Text));
                break;
            case { Kind: TokenKind.Name } when scanner.Next.Text == "(":
                Call(token);
                break;
            case { Kind: TokenKind.Name }:
                Name(token);
                break;
            case { Text: "(" }:
                Condition();
                Close(token);
                break;
            case { Kind: TokenKind.Text }:
                throw scanner.Error(token, "text in quotes goes with = or != and a column, as in if(state = \"treated\", a, b).");
            case { Text: "|" }:
                throw scanner.Error(token, "a formula has no bars. For an absolute value, write abs(...).");
            default:
                throw scanner.Error(token, $"expected a number, a name or '(', but found {token}.");
        }
    }

    private Instruction Number(Token token, string text) => Numbers.TryRead(text, out double value) && double.IsFinite(value)
        ? new(Operation.Constant, value)
        : throw scanner.Error(token, $"{token} is not a finite number.");

    private void Name(Token name)
    {
        if (!scope.Knows(name.Text) && scope.Hyphenated.FirstOrDefault(variable => scanner.HasAt(name, variable)) is { } hyphenated)
        {
            throw scanner.Error(name, $"a formula reads the '-' of {hyphenated} as a minus. Name it {hyphenated.Replace('-', '_')}.");
        }

        Append((scope.Resolve(name.Text) ?? throw scanner.Error(name, WhyUnknown(name))).Span, name);
    }

    private void Append(ReadOnlySpan<Instruction> steps, Token place)
    {
        code.AddRange(steps);
        if (code.Count > 2 * MaxLength)
        {
            throw scanner.Error(place, "it is too long once the formulas that it names are written out.");
        }
    }

    private string WhyUnknown(Token name) => $"{name} is not one of {scope.Describe()}." + (Function.ByName.ContainsKey(name.Text)
        ? $" If the function is meant, its argument goes in brackets: {name.Text}(...)."
        : Wording.Suggest(name.Text, scope.Names.Append("pi")) is [_, ..] suggestion ? suggestion
        : name.Offset == afterEquals ? $" Text goes in quotes: '{name.Text}'."
        : "");

    private void Call(Token name)
    {
        if (!Function.ByName.TryGetValue(name.Text, out var function))
        {
            // Of np.exp or Math.Exp, the last part may be a function.
            throw scanner.Error(name,
                scope.IndexOf(name.Text) is not null ? $"{name} is a variable, not a function. To multiply, write {name.Text}*(...)."
                : scope.IsColumn(name.Text) ? $"{name} is a column, not a function. Write {name.Text} with no brackets."
                : $"there is no function {name}.{Wording.Suggest(name.Text.Split('.')[^1], Function.ByName.Keys)}");
        }

        var bracket = scanner.Take();
        int arguments = 1;
        for (Condition(); scanner.Next.Text == ","; arguments++)
        {
            if (arguments == function.MostArguments)
            {
                throw scanner.IsInsideNumber(scanner.Next) ? Unexpected() : WrongArity(name, function);
            }

            scanner.Take();
            Condition();
            if (function.OfTwo is not null)
            {
                code.Add(new(Operation.CallWithTwo, Function: function));
            }
        }

        Close(bracket);
        if (arguments < function.FewestArguments)
        {
            throw WrongArity(name, function);
        }

        if (arguments == 1)
        {
            code.Add(new(function.OfList is null ? Operation.CallWithOne : Operation.Reduce, Function: function));
        }
        else if (function.OfThree is var (operation, _))
        {
            var text = operation == Operation.Interpolate ? scanner.TextFrom(name).Where(c => !char.IsWhiteSpace(c)) : null;
            code.Add(new(operation, Name: text is null ? null : string.Concat(text)));
        }
    }

    private void Close(Token opening)
    {
        if (!scanner.TakeIf(")"))
        {
            throw scanner.Next.Kind == TokenKind.End ? scanner.Error(opening, "this bracket is never closed.") : Unexpected();
        }
    }

    private InputException WrongArity(Token name, Function function) => scanner.Error(name, $"{name} takes {function.Arity}.");

    private static string MissingOperator(Token before, Token after) =>
        $"an operator is missing before {after}. To multiply, write {Wording.Shorten($"{before.Text}*{after.Text}", 80)}."
        + (Numbers.WithoutPrefix(before.Text + after.Text) is { } number ? $" For a prefix of a unit, write {number}." : "");

    /// <summary>The error for a token that stands where an operator should.</summary>
    private InputException Unexpected() => scanner.Error(scanner.Next, scanner.Next switch
    {
        var token when scanner.IsInsideNumber(token) => "write a number with a decimal point and no comma, such as 1.5.",
        { Text: ")" } => "this bracket closes nothing.",
        { Text: "," or ";" or "&" or "and" } when hasCompared => "there may be one limit or equation here. Give limits one by one.",
        { Text: "&" or "|" or "!" } => "join conditions with the words and, or and not.",
        { Text: "%" } => "a formula has no percent sign. For 2% of y, write 0.02*y.",
        { Text: "~" } => "write an equation with =, and with every parameter, as in y = a*x + b.",
        { Text: "and" or "or" } => "conditions go in brackets or in if(...), as in if(x > 0 and y > 0, a, b).",
        { Kind: TokenKind.Name or TokenKind.Number } or { Text: "(" } => MissingOperator(scanner.Last, scanner.Next),
        var token when IsSign(token) =>
            "a comparison cannot stand here. A constraint goes after --subject-to, an equation is for fit, "
            + "and a condition goes in brackets.",
        { Text: "[" } => "square brackets are part of a name, as in x[1] or stress[storm]. To group, use ( and ).",
        { Text: "{" } => "a formula has no braces. Write a variable's bare name, and put a program after --.",
        var token => $"expected one of + - * / ^, but found {token}.",
    });
}
