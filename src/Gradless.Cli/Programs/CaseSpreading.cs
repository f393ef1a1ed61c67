using System.Globalization;
using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// Pairs lists case by case. Where one has a number for each case and the other a list for each, as an allowed stress and
/// the elements' stresses do, each number goes with every element of its case. That is written as a look-up in columns of case numbers.
/// </summary>
internal sealed class CaseSpreading : IColumns
{
    /// <summary>No formula can spell it. The lengths of the cases' lists follow.</summary>
    private const string Prefix = "(cases) ";

    public IEnumerable<string> Names => [];

    /// <summary>The formula with each such number repeated.</summary>
    /// <param name="formula">The formula.</param>
    /// <param name="partsOf">Gives the length of each case's part of a name, or null if that is not a list of all cases.</param>
    /// <param name="isOfOneCase">Whether a name is a list that one case gives.</param>
    public static Formula Apply(Formula formula, Func<string, int[]?> partsOf, Func<string, bool> isOfOneCase)
    {
        var code = new List<Instruction>(formula.Code.Length);
        var stack = new List<(int Start, int[]? Parts, string? OfOneCase)>();
        foreach (var step in formula.Code.Span)
        {
            var operands = stack[^step.Arity..];
            int[]? parts = step.Operation switch
            {
                Operation.Name => partsOf(step.Name!),
                Operation.Reduce => null,
                Operation.Interpolate => operands[0].Parts,
                _ => Pair(operands, code, formula),
            };
            string? ofOneCase = step.Operation switch
            {
                Operation.Name => isOfOneCase(step.Name!) ? step.Name : null,
                Operation.Reduce => null,
                Operation.Interpolate => operands[0].OfOneCase,
                _ => operands.Select(operand => operand.OfOneCase).FirstOrDefault(name => name is not null),
            };
            if (parts is [_, _, ..] && ofOneCase is not null)
            {
                throw new InputException(
                    $"{Wording.Quote(formula.Text)} pairs {ofOneCase}, which is the list of one case, with a list of all cases. "
                    + $"Name that case in both, as in NAME[{CompoundName.AsMember(ofOneCase)?.Key}], or in neither.");
            }

            stack.RemoveRange(stack.Count - operands.Count, operands.Count);
            stack.Add((operands.Count > 0 ? operands[0].Start : code.Count, parts, ofOneCase));
            code.Add(step);
        }

        return code.Count == formula.Code.Length ? formula : new(code.ToArray(), formula.Text);
    }

    public bool Has(string name) => name.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>The number of each element's case.</summary>
    public double[] Values(string name) =>
    [
        .. name[Prefix.Length..].Split(' ')
            .SelectMany((length, i) => Enumerable.Repeat((double)i, int.Parse(length, CultureInfo.InvariantCulture))),
    ];

    private static Instruction CaseNumbers(int[] parts) => new(Operation.Name, Name: Prefix + string.Join(' ', parts));

    private static int[]? Pair(List<(int Start, int[]? Parts, string? OfOneCase)> operands, List<Instruction> code, Formula formula)
    {
        int[]? longest = operands.Select(operand => operand.Parts).OfType<int[]>().MaxBy(parts => parts.Sum());

        // From the last, so that the earlier operands stay where they are.
        for (int k = operands.Count - 1, end = code.Count; k >= 0; end = operands[k--].Start)
        {
            if (operands[k].Parts is not { } parts || parts.SequenceEqual(longest!))
            {
                continue;
            }

            if (!Array.TrueForAll(parts, length => length == 1))
            {
                throw new InputException(
                    $"{Wording.Quote(formula.Text)} pairs lists of different lengths: their cases have {Wording.List(parts.Select(Show))} "
                    + $"and {Wording.List(longest!.Select(Show))} numbers. To bring one to the other's points, use interp(x, xs, ys).");
            }

            code.Insert(end, new(Operation.Interpolate, Name: formula.Text));
            code.InsertRange(operands[k].Start, [CaseNumbers(longest!), CaseNumbers(parts)]);
        }

        return longest;

        static string Show(int length) => $"{length}";
    }
}
