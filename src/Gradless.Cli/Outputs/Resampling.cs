using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Gradless.Cli.Formulas;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>
/// A simulator that picks its own time steps gives lists of another length at each run, which no fixed layout can hold.
/// So each call of interp on outputs is worked out as they are read, and is recorded as an output of its own.
/// </summary>
internal sealed class Resampling(IColumns? columns)
{
    private readonly OrderedDictionary<string, Formula> calls = [];
    private readonly HashSet<string> resampled = [];
    private readonly HashSet<string> optional = [];
    private readonly HashSet<string> usedAsTheyAre = [];

    /// <summary>For each call, how many of the data lay beyond its points at the first evaluation.</summary>
    private readonly ConcurrentDictionary<string, int> firstBeyond = [];

    public IEnumerable<int> UsedVariables => calls.Values.SelectMany(call => call.UsedVariables);

    /// <summary>Takes over a formula's calls of interp, and gives the formula with names in their place.</summary>
    /// <param name="formula">The formula.</param>
    /// <param name="layout">The layout, if a journal has settled it. A call that it lacks stays in the formula.</param>
    /// <param name="isNeeded">Whether the run depends on it. If not, it asks nothing of the outputs, and raises no doubt.</param>
    public Formula TakeFrom(Formula formula, RawLayout? layout, bool isNeeded = true)
    {
        var rest = formula.WithInterpolationsNamed(call =>
        {
            var operands = call.Operands();
            if (operands[1..].SelectMany(operand => operand.UsedNames).All(IsColumn) || NameOf(call) is var name
                && layout?.Places.ContainsKey(name) == false)
            {
                return null;
            }

            if (calls.TryAdd(name, call) && !isNeeded)
            {
                optional.Add(name);
            }

            resampled.UnionWith(call.UsedNames);
            return name;
        });
        usedAsTheyAre.UnionWith(isNeeded ? rest.UsedNames : []);
        return rest;
    }

    /// <summary>Whether an output is only ever resampled, so that its length is free.</summary>
    public bool MayVary(string name) => resampled.Contains(name) && !usedAsTheyAre.Contains(name);

    public Failure? AddTo(Dictionary<string, Reading> readings, double[] point)
    {
        Operand Find(string name) => readings.TryGetValue(name, out var reading)
            ? new(0, reading.Values.Length, reading.IsList, reading.Values.ToArray())
            : Operand.Of(columns!.Values(name));

        foreach (var (name, call) in calls)
        {
            try
            {
                var bound = call.Bind(Find);
                var reading = readings[name] = new(0, bound.IsList);
                Array.ForEach(bound.ToArray(point, []), value => reading.Add(value, call.Text));
                if (reading.Failure is { } failure)
                {
                    return failure.WithDetail("Its second argument must rise, or fall, throughout.");
                }

                // A simulation that stops early must not pass for one that levels off. A shift by a variable may uncover data by design.
                var operands = call.Operands();
                var (beyond, how) = Coverage.Of(operands[0].Bind(Find).ToArray(point, []), operands[1].Bind(Find).ToArray(point, []));
                bool isAtData = operands[0].UsedNames.Any() && operands[0].UsedNames.All(IsColumn)
                    && !operands[..2].Any(operand => operand.UsedVariables.Any());
                if (isAtData && beyond > firstBeyond.GetOrAdd(name, beyond))
                {
                    return new Failure($"{call.Text} covers less of the data than at the first evaluation").WithDetail(how);
                }

                reading.Doubt = beyond == 0 || optional.Contains(name)
                    ? null
                    : $"{call.Text} goes beyond its points, and holds the value at the end. {how}";
            }
            catch (InputException error)
            {
                return new Failure($"{call.Text} cannot be worked out").WithDetail(error.Message);
            }
        }

        return null;
    }

    private bool IsColumn(string name) => !calls.ContainsKey(name) && columns?.Has(name) == true;

    /// <summary>
    /// The call's text, and a digest of all that it means, since the data and the definitions may change under the same text.
    /// </summary>
    private string NameOf(Formula call)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var step in call.Code.Span)
        {
            hash.AppendData(Encoding.UTF8.GetBytes(
                $"{step.Arity} {step.Operation} {Numbers.Exact(step.Constant)} {step.Variable} {step.Function?.Name} {step.Name};"));
            if (step.Operation == Operation.Name && IsColumn(step.Name!))
            {
                hash.AppendData(MemoryMarshal.AsBytes(columns!.Values(step.Name!).AsSpan()));
            }
        }

        return $"{Wording.Shorten(call.Text, 80)} {Wording.Digest(hash.GetHashAndReset())}";
    }
}
