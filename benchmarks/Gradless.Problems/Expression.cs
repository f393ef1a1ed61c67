using System.Globalization;
using System.Text.RegularExpressions;

namespace Gradless.Problems;

/// <summary>
/// A formula of the data files, with exact derivatives by forward differentiation. It shares nothing with the tool's formulas,
/// so that it can serve as a check on them.
/// </summary>
public sealed partial class Expression
{
    private readonly Operation operation;
    private readonly Expression? left, right;
    private readonly double constant;
    private readonly int index;

    private Expression(Operation operation, Expression? left = null, Expression? right = null, double constant = 0, int index = 0) =>
        (this.operation, this.left, this.right, this.constant, this.index) = (operation, left, right, constant, index);

    private enum Operation { Constant, Variable, Add, Subtract, Multiply, Divide, Power, Negate, Exp, Ln, Sqrt, Sin, Cos, Atan }

    /// <summary>Reads a formula whose variables, in order, have the given names.</summary>
    public static Expression Parse(string text, IEnumerable<string> names) => new Parser(text, [.. names]).Whole();

    /// <summary>Reads a formula in x1, x2 and so on.</summary>
    public static Expression Parse(string text, int dimension) => Parse(text, Enumerable.Range(1, dimension).Select(i => $"x{i}"));

    public double Value(ReadOnlySpan<double> x) => operation switch
    {
        Operation.Constant => constant,
        Operation.Variable => x[index],
        _ => Apply(left!.Value(x), right?.Value(x) ?? 0),
    };

    public double Derivative(ReadOnlySpan<double> x, int variable) => Dual(x, variable).Slope;

    [GeneratedRegex(@"[\d.]+(?:[eE][-+]?\d+)?|\w+|\S")]
    private static partial Regex Token();

    private double Apply(double a, double b) => operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Power => b == 2 ? a * a : Math.Pow(a, b),
        Operation.Negate => -a,
        Operation.Exp => Math.Exp(a),
        Operation.Ln => Math.Log(a),
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        _ => Math.Atan(a),
    };

    private (double Value, double Slope) Dual(ReadOnlySpan<double> x, int variable)
    {
        if (left is null)
        {
            return (Value(x), operation == Operation.Variable && index == variable ? 1 : 0);
        }

        (double a, double da) = left.Dual(x, variable);
        (double b, double db) = right?.Dual(x, variable) ?? default;
        double value = Apply(a, b);
        return (value, da == 0 && db == 0 ? 0 : operation switch
        {
            Operation.Add => da + db,
            Operation.Subtract => da - db,
            Operation.Multiply => (da * b) + (a * db),
            Operation.Divide => (da - (value * db)) / b,
            Operation.Power => (da == 0 ? 0 : b * Math.Pow(a, b - 1) * da) + (db == 0 ? 0 : value * Math.Log(a) * db),
            Operation.Negate => -da,
            Operation.Exp => value * da,
            Operation.Ln => da / a,
            Operation.Sqrt => da / (2 * value),
            Operation.Sin => Math.Cos(a) * da,
            Operation.Cos => -Math.Sin(a) * da,
            _ => da / (1 + (a * a)),
        });
    }

    private sealed class Parser(string text, string[] names)
    {
        private readonly Queue<string> tokens = new(Token().Matches(text).Select(match => match.Value));

        public Expression Whole()
        {
            Expression whole = Sum();
            return tokens.Count == 0 ? whole : throw Unexpected(tokens.Peek());
        }

        private Expression Sum() => Chain(Product, ("+", Operation.Add), ("-", Operation.Subtract));

        private Expression Product() => Chain(Signed, ("*", Operation.Multiply), ("/", Operation.Divide));

        private Expression Chain(Func<Expression> operand, (string Sign, Operation Operation) one, (string Sign, Operation Operation) other)
        {
            Expression chain = operand();
            while ((Take(one.Sign) ? one.Operation : Take(other.Sign) ? other.Operation : (Operation?)null) is { } operation)
            {
                chain = new(operation, chain, operand());
            }

            return chain;
        }

        private Expression Signed()
        {
            if (Take("-"))
            {
                return new(Operation.Negate, Signed());
            }

            Expression atom = Atom();
            return Take("^") ? new(Operation.Power, atom, Signed()) : atom;
        }

        private Expression Atom()
        {
            string token = tokens.TryDequeue(out string? next) ? next : throw Unexpected("end");
            return token switch
            {
                "(" => Bracketed(),
                "pi" => new(Operation.Constant, constant: Math.PI),
                "exp" or "ln" or "sqrt" or "sin" or "cos" or "atan" => new(Enum.Parse<Operation>(token, ignoreCase: true), Atom()),
                _ when names.Contains(token) => new(Operation.Variable, index: Array.IndexOf(names, token)),
                _ when double.TryParse(token, CultureInfo.InvariantCulture, out double number) => new(Operation.Constant, constant: number),
                _ => throw Unexpected(token),
            };
        }

        private Expression Bracketed()
        {
            Expression inside = Sum();
            return Take(")") ? inside : throw Unexpected("open bracket");
        }

        private bool Take(string token) => tokens.TryPeek(out string? next) && next == token && tokens.TryDequeue(out _);

        private FormatException Unexpected(string token) => new($"Unexpected {token} in {text}.");
    }
}
