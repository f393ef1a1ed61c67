using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

/// <summary>
/// Turns a formula into postfix instructions by recursive descent. Only nesting recurses; a long sum or product is a loop.
/// <code>
/// relation = sum { (&lt;= | &gt;= | =) sum }
/// sum      = product { (+ | -) product }
/// product  = signed { (* | /) signed }
/// signed   = (+ | -) signed | operand [ superscript | ^ signed ]
/// operand  = number | name | name ( sum { , sum } ) | ( sum )
/// </code>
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

    public (Formula[] Sides, Comparison[] Signs) ParseRelation()
    {
        List<Formula> sides = [Side()];
        List<Comparison> signs = [];
        while (scanner.Next.Text is "<=" or ">=" or "=")
        {
            hasCompared = true;
            signs.Add(scanner.Take().Text switch { "<=" => Comparison.AtMost, ">=" => Comparison.AtLeast, _ => Comparison.Equal });
            sides.Add(Side());
        }

        return scanner.Next.Kind == TokenKind.End ? ([.. sides], [.. signs]) : throw Unexpected();
    }

    private Formula Side()
    {
        var first = scanner.Next;
        code.Clear();
        Sum();
        return new(code.ToArray(), scanner.TextFrom(first));
    }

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
                Sum();
                Close(token);
                break;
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

        code.AddRange((scope.Resolve(name.Text) ?? throw scanner.Error(name, WhyUnknown(name))).Span);
        if (code.Count > 2 * MaxLength)
        {
            throw scanner.Error(name, "it is too long once the formulas that it names are written out.");
        }
    }

    private string WhyUnknown(Token name) => Function.ByName.ContainsKey(name.Text)
        ? $"{name} is a function, so its argument goes in brackets: {name.Text}(...)."
        : $"{name} is not one of {scope.Describe()}.{Wording.Suggest(name.Text, scope.Names.Append("pi"))}";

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
        for (Sum(); scanner.Next.Text == ","; arguments++)
        {
            if (arguments == function.MostArguments)
            {
                throw scanner.IsInsideNumber(scanner.Next) ? Unexpected() : WrongArity(name, function);
            }

            scanner.Take();
            Sum();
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
        else if (function == Function.Interp)
        {
            code.Add(new(Operation.Interpolate, Name: string.Concat(scanner.TextFrom(name).Where(c => !char.IsWhiteSpace(c)))));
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
        { Text: "%" } => "a formula has no percent sign. For 2% of y, write 0.02*y.",
        { Text: "~" } => "write an equation with =, and with every parameter, as in y = a*x + b.",
        { Kind: TokenKind.Name or TokenKind.Number } or { Text: "(" } => MissingOperator(scanner.Last, scanner.Next),
        { Text: "=" or "<=" or ">=" } => "a comparison cannot stand here. A limit goes after --subject-to, and an equation is for fit.",
        { Text: "[" } => "only a whole number may stand in square brackets, as part of a name such as x[1]. To group, use ( and ).",
        { Text: "{" } => "a formula has no braces. Write a variable's bare name, and put a program after --.",
        var token => $"expected one of + - * / ^, but found {token}.",
    });
}
