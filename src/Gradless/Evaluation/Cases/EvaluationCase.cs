namespace Gradless;

/// <summary>One of the conditions under which every point is evaluated: a load case, a corner, or an experiment.</summary>
public sealed class EvaluationCase
{
    /// <summary>Describes a case.</summary>
    /// <param name="name">What a journal and a failure call it.</param>
    /// <param name="function">
    /// Gives its outputs at a point: as many at every point, though other cases may have more or fewer.
    /// Each call gets an array of its own.
    /// </param>
    public EvaluationCase(string name, Func<double[], CancellationToken, Task<double[]>> function)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentNullException.ThrowIfNull(function);
        (Name, Function) = (name, function);
    }

    /// <summary>What a journal and a failure call it.</summary>
    public string Name { get; }

    /// <summary>Any text that identifies its conditions. Change it whenever its values would change, and it alone runs again.</summary>
    public string Conditions { get; init; } = "";

    /// <summary>The indices of the variables that it depends on; all of them by default. It runs only when one of those changes.</summary>
    public IReadOnlyList<int>? Variables { get; init => field = value?.ToArray(); }

    internal Func<double[], CancellationToken, Task<double[]>> Function { get; }

    /// <summary>Gives the names of its outputs, if they have any, once it has run.</summary>
    internal Func<OutputLayout?>? Layout { get; init; }

    internal CaseKey Key => new(Name, Conditions);
}
