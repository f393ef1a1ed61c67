namespace Gradless;

/// <summary>A journal cannot be used: it is damaged, held by a live run, made for another problem, or cannot be read or written.</summary>
public sealed class JournalException : IOException
{
    internal JournalException(string path, string trouble, Exception? innerException = null)
        : base($"The journal {path} {trouble}", innerException)
    {
    }
}
