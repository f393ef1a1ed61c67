using System.Collections;

namespace Gradless.Cli.Processes;

/// <summary>A process with its three standard streams, and all the processes that come from it.</summary>
internal abstract class ProcessTree : IDisposable
{
    /// <summary>
    /// Python and gfortran hold back what they print to a pipe, which hangs a stream and hides the last words of a crash.
    /// These variables prevent that, unless the user has set them otherwise.
    /// </summary>
    public static readonly (string Name, string Value)[] Unbuffered =
        [("PYTHONUNBUFFERED", "1"), ("GFORTRAN_UNBUFFERED_PRECONNECTED", "y")];

    public abstract Stream Input { get; }

    public abstract Stream Output { get; }

    public abstract Stream Errors { get; }

    /// <summary>Ends when the first process does, whatever it leaves behind. A death by signal gives 128 plus its number.</summary>
    public abstract Task<int> Exited { get; }

    public int? ExitCode => Exited.IsCompleted ? Exited.Result : null;

    /// <summary>True only if a process is known to have outlived the first.</summary>
    public virtual bool HasStragglers => false;

    /// <summary>Starts a process.</summary>
    /// <param name="command">The full path of a program, and its arguments.</param>
    /// <param name="folder">Its working folder.</param>
    /// <param name="mark">An environment variable by which to know its descendants.</param>
    /// <param name="changes">How its environment differs from ours. It does not inherit a variable whose value here is null.</param>
    public static ProcessTree Start(
        IReadOnlyList<string> command, string folder, (string Name, int Value) mark, IReadOnlyDictionary<string, string?> changes)
    {
        var environment = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
            .Select(each => KeyValuePair.Create((string)each.Key, (string?)each.Value))
            .ExceptBy(changes.Keys, each => each.Key)
            .Concat(changes.Where(each => each.Value is not null))
            .ToDictionary();
        environment[mark.Name] = $"{mark.Value}";
        environment["PWD"] = folder;
        foreach (var (name, value) in Unbuffered)
        {
            environment.TryAdd(name, value);
        }

        return OperatingSystem.IsLinux() ? new LinuxTree(command, folder, environment, $"{mark.Name}={mark.Value}\0")
            : OperatingSystem.IsWindows() ? new WindowsTree(command, folder, environment)
            : new PortableTree(command, folder, environment);
    }

    /// <summary>False only if every process of the tree is known to be asleep.</summary>
    public virtual bool MayBeWorking() => true;

    /// <summary>Tells the first process alone to stop, as gently as the system allows.</summary>
    public abstract void AskToStop();

    public abstract Task StopAsync();

    public virtual void Dispose()
    {
        Input.Dispose();
        Output.Dispose();
        Errors.Dispose();
    }
}
