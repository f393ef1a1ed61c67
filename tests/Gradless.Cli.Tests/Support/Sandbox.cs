using System.Text.RegularExpressions;
using Gradless.Cli.Commands;
using Gradless.Cli.Reporting;

namespace Gradless.Cli.Tests.Support;

/// <summary>A test's own folder, in which it uses the tool as a user would.</summary>
public abstract partial class Sandbox : IDisposable
{
    /// <summary>Long enough for the busiest machine. It only keeps a broken test from hanging.</summary>
    internal static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly List<Child> children = [];

    protected string Folder { get; } = Directory.CreateTempSubdirectory("gradless-test-").FullName;

    public void Dispose()
    {
        children.ForEach(child => child.Dispose());
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>A shell command that prints an expression in which $1, $2 and so on are the script's arguments.</summary>
    protected static string Print(string expression, string format = "%.17g") =>
        $$"""LC_ALL=C awk "BEGIN { printf \"{{format}}\n\", {{Argument().Replace(expression, "($0)")}} }" """;

    protected static async Task Until(Func<bool> condition)
    {
        using var limit = new CancellationTokenSource(Patience);
        while (!condition())
        {
            await Task.Delay(5, limit.Token);
        }
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected void Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name)));
        File.WriteAllText(PathOf(name), text);
    }

    /// <summary>Writes the program, which a command runs as <c>sh model.sh</c>.</summary>
    protected void WriteModel(string script)
    {
        Needs.Shell();
        Write("model.sh", $"here='{Folder}'\n{script}\n");
    }

    protected string[] LinesOf(string name) => File.Exists(PathOf(name)) ? File.ReadAllLines(PathOf(name)) : [];

    protected RecordedEvaluation[] Recorded(string journal = "run.jsonl") => [.. Journal.Read(PathOf(journal)).Evaluations];

    /// <summary>Copies a folder that was built into the tests.</summary>
    protected void CopyIn(string source)
    {
        foreach (string file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, source)))
        {
            File.Copy(file, PathOf(Path.GetFileName(file)));
        }
    }

    /// <summary>Runs the tool in this process. Spaces part the arguments, except inside single quotes.</summary>
    private protected Task<Finished> Run(string commandLine) => Run(Split(commandLine));

    private protected async Task<Finished> Run(string[] arguments)
    {
        using StringWriter output = new() { NewLine = "\n" }, errors = new();
        int code = await Task.Run(() => Tool.RunAsync(arguments, Folder, new Terminal(output, errors))).WaitAsync(Patience);
        return new(code, output.ToString(), errors.ToString().ReplaceLineEndings("\n"));
    }

    /// <summary>Starts the tool as a process of its own, perhaps through a command such as <c>env</c>.</summary>
    private protected Child Start(string commandLine, params string[] through) =>
        StartProgram([.. through, Child.Dotnet, typeof(Tool).Assembly.Location, .. Split(commandLine)]);

    private protected Child StartProgram(params string[] command)
    {
        children.Add(new(command, Folder));
        return children[^1];
    }

    private static string[] Split(string commandLine) => [.. Word().Matches(commandLine).Select(word => word.Value.Trim('\''))];

    [GeneratedRegex(@"'[^']*'|\S+")]
    private static partial Regex Word();

    [GeneratedRegex(@"\$\w+")]
    private static partial Regex Argument();
}
