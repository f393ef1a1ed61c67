using System.Text.Json;
using Gradless.Cli.Formulas;
using Gradless.Cli.Outputs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>
/// The formulas of a run, as its journal notes them. A journal holds a program's outputs, and a report needs these to tell
/// each evaluation's value, even while the run goes on. The names here and those of the enumerations are part of that format.
/// </summary>
/// <param name="Aggregate">How the terms combine.</param>
/// <param name="Terms">The formulas of the objective's terms.</param>
/// <param name="Constraints">The formulas of the constrained values, with their limits.</param>
/// <param name="Columns">The data that the formulas name.</param>
internal sealed record StoredFormulas(
    Aggregate Aggregate, StoredStep[][] Terms, StoredConstraint[] Constraints, Dictionary<string, double[]> Columns)
{
    public const string NoteName = "formulas";

    public static StoredFormulas Of(
        Aggregate aggregate, IReadOnlyList<Formula> terms, IReadOnlyList<(Formula Value, Limit Limit)> constraints, IColumns? data) => new(
        aggregate,
        [.. terms.Select(StepsOf)],
        [.. constraints.Select(each => new StoredConstraint(StepsOf(each.Value), each.Limit.Lower, each.Limit.Upper))],
        terms.Concat(constraints.Select(each => each.Value)).SelectMany(formula => formula.UsedNames).Distinct()
            .Where(name => data?.Has(name) == true).ToDictionary(name => name, name => data!.Values(name)));

    /// <summary>The roles and the map that a journal's note describes, or null if it has none that suits its outputs.</summary>
    public static (OutputRoles Roles, OutputMap Map)? ScoringOf(JournalContents journal)
    {
        try
        {
            return journal.Notes.TryGetValue(NoteName, out var note)
                ? JsonSerializer.Deserialize(note.Json, NoteJson.Default.StoredFormulas)?.Bind(journal)
                : null;
        }
        catch (Exception error) when (error is JsonException or InputException or KeyNotFoundException or ArgumentException)
        {
            return null;
        }
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, NoteJson.Default.StoredFormulas);

    private static StoredStep[] StepsOf(Formula formula) => Array.ConvertAll(formula.Code.ToArray(), step => new StoredStep(
        step.Operation,
        step.Operation == Operation.Variable ? step.Variable : step.Constant,
        step.Function?.Name ?? step.Name));

    private static Instruction InstructionOf(StoredStep step, int variables) => step.Operation switch
    {
        Operation.Variable when step.Number >= 0 && step.Number < variables => new(step.Operation, Variable: (int)step.Number),
        Operation.CallWithOne or Operation.CallWithTwo or Operation.Reduce => (step.Operation, Function.ByName[step.Name!]) switch
        {
            (Operation.CallWithOne, { OfOne: null }) or (Operation.CallWithTwo, { OfTwo: null }) or (Operation.Reduce, { OfList: null }) =>
                throw new JsonException(),
            var (call, function) => new(call, Function: function),
        },
        not Operation.Variable when Enum.IsDefined(step.Operation) => new(step.Operation, step.Number, Name: step.Name),
        _ => throw new JsonException(),
    };

    private (OutputRoles, OutputMap) Bind(JournalContents journal)
    {
        // The serialiser lets null pass inside a list.
        if (Terms.Concat<object>(Constraints).Concat(Columns.Values).Contains(null) || Columns.Values.Any(column => column.Length == 0))
        {
            throw new JsonException();
        }

        var operands = Columns.ToDictionary(column => column.Key, column => Operand.Of(column.Value));
        foreach (var (name, place) in (journal.Layout is { } layout ? new(layout, journal.Cases?.Length ?? 0) : RawLayout.Unnamed).Places)
        {
            operands.TryAdd(name, place);
        }

        BoundFormula Bound(StoredStep[] steps) =>
            new Formula(Array.ConvertAll(steps, step => InstructionOf(step, journal.Variables.Length)), "").Bind(name => operands[name]);

        // The run's tolerances are those of the limits that it evaluated, which leaves out inequalities on the variables alone.
        var ordered = Constraints
            .OrderBy(each => each.Lower != each.Upper && each.Value.All(step => step.Operation != Operation.Name)).ToArray();
        BoundFormula[] formulas = [.. Terms.Concat(ordered.Select(constraint => constraint.Value)).Select(Bound)];
        var limits = ordered
            .Zip(formulas[Terms.Length..], (each, value) => Enumerable.Repeat(Limit.Between(each.Lower, each.Upper), value.Length));
        var roles = new OutputRoles(Aggregate, formulas[..Terms.Length].Sum(term => term.Length), [.. limits.SelectMany(each => each)]);
        return (roles, (x, raw, values) => BoundFormula.EvaluateAll(formulas, x, raw, values));
    }
}

/// <summary>A step of a formula, in postfix order.</summary>
/// <param name="Operation">What it does.</param>
/// <param name="Number">A constant's value, or a variable's index.</param>
/// <param name="Name">The name of a function, a column or an output.</param>
internal readonly record struct StoredStep(Operation Operation, double Number = 0, string? Name = null);

internal sealed record StoredConstraint(StoredStep[] Value, double Lower, double Upper);
