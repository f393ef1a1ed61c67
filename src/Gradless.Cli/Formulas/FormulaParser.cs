using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

/// <summary>
/// Turns a formula into postfix instructions by recursive descent. Only nesting recurses; a long sum or product is a loop.
/// <code>
/// sum     = product { (+ | -) product }
/// product = signed { (* | /) signed }
/// signed  = (+ | -) signed | operand [ ^ signed ]
/// operand = number | name | name ( sum { , sum } ) | ( sum )
/// </code>
/// </summary>
internal sealed class FormulaParser
{
    public const int MaxLength = 1_000_000;
    public const int MaxNesting = 200;

    private readonly FormulaScanner scanner;
    private readonly Dictionary<string, int> variables = [];
    private readonly List<Instruction> code = [];
    private int nesting;

    private FormulaParser(string text, IReadOnlyList<string> names)
    {
        scanner = new(text);
        foreach (string name in names)
        {
            variables.Add(name, variables.Count);
        }
    }

    public static Instruction[] Parse(string text, IReadOnlyList<string> variables)
    {
        if (text.Length > MaxLength)
        {
            throw new InputException($"The formula has {text.Length} characters, and the limit is {MaxLength}.");
        }

        var parser = new FormulaParser(text, variables);
        parser.Sum();
        return parser.scanner.Next.Kind == TokenKind.End ? [.. parser.code] : throw parser.Unexpected();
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
            if (scanner.TakeIf("^"))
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
                code.Add(Numbers.TryRead(token.Text, out double value) && double.IsFinite(value)
                    ? new(Operation.Constant, value)
                    : throw scanner.Error(token, $"{token} is not a finite number."));
                break;
            case { Kind: TokenKind.Name } when scanner.Next.Text == "(":
                Call(token);
                break;
            case { Kind: TokenKind.Name }:
                code.Add(Name(token));
                break;
            case { Text: "(" }:
                Sum();
                Close(token);
                break;
            default:
                throw scanner.Error(token, $"expected a number, a name or '(', but found {token}.");
        }
    }

    private Instruction Name(Token name) => name.Text switch
    {
        var text when variables.TryGetValue(text, out int index) => new(Operation.Variable, Variable: index),
        "pi" or "π" => new(Operation.Constant, Math.PI),
        "e" => new(Operation.Constant, Math.E),
        var text when Function.ByName.ContainsKey(text) =>
            throw scanner.Error(name, $"{name} is a function, so its argument goes in brackets: {text}(...)."),
        var text => throw scanner.Error(
            name,
            $"{name} is not one of the variables ({Wording.Shorten(string.Join(", ", variables.Keys), 80)})."
            + Wording.Suggest(text, variables.Keys.Append("pi"))),
    };

    private void Call(Token name)
    {
        if (!Function.ByName.TryGetValue(name.Text, out var function))
        {
            throw scanner.Error(name, variables.ContainsKey(name.Text)
                ? $"{name} is a variable, not a function. To multiply, write {name.Text}*(...)."
                : $"there is no function {name}.{Wording.Suggest(name.Text, Function.ByName.Keys)}");
        }

        var bracket = scanner.Take();
        int arguments = 1;
        for (Sum(); scanner.Next.Text == ","; arguments++)
        {
            if (!function.Takes(arguments + 1))
            {
                throw scanner.IsInsideNumber(scanner.Next) ? Unexpected() : WrongArity(name, function);
            }

            scanner.Take();
            Sum();
            code.Add(new(Operation.CallWithTwo, Function: function));
        }

        Close(bracket);
        if (arguments == 1)
        {
            code.Add(function.Takes(1) ? new(Operation.CallWithOne, Function: function) : throw WrongArity(name, function));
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

    /// <summary>The error for a token that stands where an operator should.</summary>
    private InputException Unexpected() => scanner.Error(scanner.Next, scanner.Next switch
    {
        var token when scanner.IsInsideNumber(token) => "write a number with a decimal point and no comma, such as 1.5.",
        { Text: ")" } => "this bracket closes nothing.",
        { Kind: not TokenKind.Symbol } or { Text: "(" } => $"an operator is missing before {scanner.Next}. To multiply, write '*'.",
        var token => $"expected one of + - * / ^, but found {token}.",
    });
}
