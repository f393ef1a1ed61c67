using System.Runtime.InteropServices;
using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

/// <summary>A formula as a flat list of instructions, so that no length of it can overflow the call stack.</summary>
/// <param name="code">The instructions, in postfix order.</param>
/// <param name="text">The text that it comes from, for messages.</param>
internal sealed class Formula(ReadOnlyMemory<Instruction> code, string text)
{
    public ReadOnlyMemory<Instruction> Code => code;

    public string Text => text;

    /// <summary>The operation that is done last.</summary>
    public Instruction Root => code.Span[^1];

    public IEnumerable<int> UsedVariables => Steps.Where(step => step.Operation == Operation.Variable).Select(step => step.Variable);

    /// <summary>The columns and outputs that it uses, in order, each once.</summary>
    public IEnumerable<string> UsedNames => Steps.Where(step => step.Operation == Operation.Name).Select(step => step.Name!).Distinct();

    /// <summary>Its value, if it depends on nothing.</summary>
    public double? Constant => Steps.Any(step => step.Operation is Operation.Variable or Operation.Name) ? null : Bind().Evaluate([]);

    private IEnumerable<Instruction> Steps => MemoryMarshal.ToEnumerable(code);

    /// <param name="text">The formula.</param>
    /// <param name="scope">What its names stand for.</param>
    /// <param name="subject">What it is to the user, for messages.</param>
    public static Formula Parse(string text, Scope scope, string subject = "the formula") =>
        new FormulaParser(text, scope, subject).ParseFormula();

    /// <summary>Reads a formula that may be a bare condition, such as <c>60 &lt;= t &lt;= 200 and state = "treated"</c>.</summary>
    public static Formula ParseCondition(string text, Scope scope, string subject) =>
        new FormulaParser(text, scope, subject).ParseCondition();

    /// <summary>The texts between semicolons. One in quotes does not count, and nor does one at the end.</summary>
    public static string[] Split(string text)
    {
        var scanner = new FormulaScanner(text, "");
        List<string> parts = [];
        do
        {
            var first = scanner.Next;
            while (scanner.Next is { Kind: not TokenKind.End, Text: not ";" })
            {
                scanner.Take();
            }

            parts.Add(scanner.TextFrom(first));
        }
        while (scanner.TakeIf(";") && scanner.Next.Kind != TokenKind.End);

        return [.. parts];
    }

    public static Formula Of(double constant) => new(new Instruction[] { new(Operation.Constant, constant) }, Numbers.Exact(constant));

    public static Formula OfVariable(int index, string name) => new(new Instruction[] { new(Operation.Variable, Variable: index) }, name);

    /// <summary>The list of several formulas' numbers, one after another.</summary>
    public static Formula Join(IEnumerable<Formula> parts, string name) =>
        new(parts.SelectMany((part, i) => i == 0 ? part.Steps : part.Steps.Append(new(Operation.Join, Name: name))).ToArray(), name);

    /// <summary>The value of one column or output.</summary>
    public static Formula Named(string name) => new(new Instruction[] { new(Operation.Name, Name: name) }, name);

    /// <summary>The value that goes with the key that this formula equals, as in a catalogue; the last if it equals none.</summary>
    public Formula LookUp(IReadOnlyList<(double Key, double Value)> table)
    {
        Instruction equals = new(Operation.CallWithTwo, Function: Function.ByName["="]);
        Instruction[] steps =
        [
            .. table.SelectMany(row => Steps.Concat([new(Operation.Constant, row.Key), equals, new(Operation.Constant, row.Value)])),
            new(Operation.Constant, table[^1].Value),
            .. table.Select(_ => new Instruction(Operation.If)),
        ];
        return new(steps, text);
    }

    public bool Uses(Operation operation) => Steps.Any(step => step.Operation == operation);

    /// <summary>An operation of one operand on this formula.</summary>
    public Formula Apply(Instruction step) => new((Instruction[])[.. code.Span, step], text);

    /// <summary>An operation of two operands on this formula and another.</summary>
    public Formula Apply(Operation operation, Formula right) =>
        new((Instruction[])[.. code.Span, .. right.Code.Span, new(operation)], text);

    /// <summary>The operands of <see cref="Root"/>, from left to right.</summary>
    public Formula[] Operands()
    {
        var operands = new Formula[Root.Arity];
        int end = code.Length - 1;
        for (int k = operands.Length - 1; k >= 0; k--)
        {
            int start = k == 0 ? 0 : StartOf(code.Span[..end]);
            operands[k] = new(code[start..end], text);
            end = start;
        }

        return operands;
    }

    /// <summary>Each step, with the way in which its numbers come into the result.</summary>
    public IEnumerable<(Instruction Step, Role Role)> WithRoles()
    {
        // Read from its end, postfix code gives each operation before its operands, and the last of those first.
        var roles = new Role[code.Length];
        var awaited = new Stack<Role>([Role.Element]);
        for (int i = code.Length - 1; i >= 0; i--)
        {
            var (step, role) = (code.Span[i], roles[i] = awaited.Pop());
            for (int k = 0; k < step.Arity; k++)
            {
                awaited.Push((step.Operation, role) switch
                {
                    (Operation.Interpolate, _) when k > 0 => Role.Table,
                    (Operation.Reduce, Role.Element) => Role.Reduced,
                    _ => role,
                });
            }
        }

        return Steps.Zip(roles);
    }

    /// <summary>This formula with another in place of each column or output for which <paramref name="replace"/> gives one.</summary>
    public Formula WithNames(Func<string, Role, Formula?> replace) => new(
        WithRoles().SelectMany(each =>
            (each.Step.Operation == Operation.Name ? replace(each.Step.Name!, each.Role)?.Steps : null) ?? [each.Step]).ToArray(),
        text);

    /// <summary>The columns and outputs that come into it element by element.</summary>
    public IEnumerable<string> ElementNames() =>
        WithRoles().Where(each => each is { Step.Operation: Operation.Name, Role: Role.Element })
            .Select(each => each.Step.Name!).Distinct();

    /// <summary>This formula with a name in place of each call of interp for which <paramref name="nameOf"/> gives one.</summary>
    public Formula WithInterpolationsNamed(Func<Formula, string?> nameOf)
    {
        var result = new List<Instruction>(code.Length);
        foreach (var step in code.Span)
        {
            result.Add(step);
            if (step.Operation == Operation.Interpolate
                && StartOf(CollectionsMarshal.AsSpan(result)) is var start
                && nameOf(new(result[start..].ToArray(), step.Name!)) is { } name)
            {
                result.RemoveRange(start, result.Count - start);
                result.Add(new(Operation.Name, Name: name));
            }
        }

        return new(result.ToArray(), text);
    }

    /// <summary>Makes a formula of variables alone ready to evaluate.</summary>
    public BoundFormula Bind() => Bind(name => throw new InvalidOperationException($"{name} has no value."));

    /// <summary>Says where each of <see cref="UsedNames"/> has its values, and checks that the lists' lengths agree.</summary>
    public BoundFormula Bind(Func<string, Operand> find) => new(this, find);

    /// <summary>Where the last whole operand of some code begins.</summary>
    private static int StartOf(ReadOnlySpan<Instruction> code)
    {
        int start = code.Length;
        for (int wanted = 1; wanted > 0; wanted += code[start].Arity - 1)
        {
            start--;
        }

        return start;
    }
}
